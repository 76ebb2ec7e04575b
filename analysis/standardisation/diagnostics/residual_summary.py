"""A part's residuals summed up by year and by each covariate, whether or not the model has it."""

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from analysis.standardisation.design.cores import for_each
from analysis.standardisation.diagnostics.effects import ROUND_WIDTHS
from analysis.standardisation.indices.part import Part
from analysis.standardisation.records.arrays import Category
from analysis.standardisation.settings import Model
from analysis.standardisation.terms import YEAR

IN_MODEL, OFFERED, NOT_OFFERED = "in model", "offered", "not offered"
USUAL = (
    *("vessel_id", "month", "stat_area", "subarea", "target_species"),
    *("duration_h", "distance_nm", "start_latitude", "start_longitude"),
)
MOST_INTERVALS = 14
MOST_LEVELS = 1000


def _roles(part: Part, model: Model) -> dict[str, str]:
    """Each column that was read, with its place in this part: year first, and then those that the part has."""
    terms = [*part.terms, *(random.block.term for random in part.estimate.random)]
    fitted = [YEAR.text, *(factor.column for term in terms for factor in term.factors)]
    fitted += [model.effort] if model.effort and not part.family.is_chance else []
    fitted += ["start_latitude", "start_longitude"] if model.spatial else []
    offered = [factor.column for term in model.offered(part.name) for factor in term.factors]
    others = [*(factor.column for term in model.all_terms for factor in term.factors), model.per or "", *USUAL]
    roles: dict[str, str] = {}
    for role, names in ((IN_MODEL, fitted), (OFFERED, offered), (NOT_OFFERED, others)):
        roles |= {name: role for name in names if name not in roles and name in part.design.records.columns}
    return roles


def _intervals(x: np.ndarray) -> tuple[Category, np.ndarray]:
    """Each value's interval, and their middles, which are round numbers. The two at the ends take in the outliers."""
    is_known = np.isfinite(x)
    known = x[is_known]
    low, high = np.quantile(known, [0.01, 0.99], method="nearest") if len(known) else (0, 0)
    if low == high:
        low, high = (known.min(), known.max()) if len(known) else (0, 0)
    least = max((high - low) / MOST_INTERVALS, 1e-9)
    widths = ROUND_WIDTHS * 10 ** np.floor(np.log10(least))
    if (known == known.round()).all():  # so that each interval holds as many whole numbers as the next
        widths = np.append(widths[(widths >= 1) & (widths % 1 == 0)], max(1, widths[-1]))
    width = widths[widths >= least].min()
    first, last = np.floor(np.array([low, high]) / width + 0.5)
    codes = np.full(len(x), -1, np.int16)
    codes[is_known] = np.floor(known / width + 0.5).clip(first, last) - first
    middles = (width * np.arange(first, last + 1)).round(9) + 0.0
    return Category(codes, np.array([f"{middle:.10g}" for middle in middles], object)), middles


def summarised(ascending: np.ndarray, codes: np.ndarray) -> pd.DataFrame:
    """For each code but -1, the count, mean and quartiles of its residuals, which are given in ascending order."""
    grouped = ascending[np.argsort(codes, kind="stable")][np.count_nonzero(codes < 0) :]
    counts = np.bincount(codes[codes >= 0])
    seen = np.flatnonzero(counts)
    counts = counts[seen]
    starts = counts.cumsum() - counts
    mean = np.add.reduceat(grouped, starts) / counts
    squares = np.add.reduceat((grouped - mean.repeat(counts)) ** 2, starts)
    freedom = np.where(counts > 1, counts - 1, np.nan)
    margin = stdtrit(freedom, 0.975) * np.sqrt(squares / freedom / counts)
    columns = {"records": counts, "mean": mean, "lower_95": mean - margin, "upper_95": mean + margin}
    for name, share in (("lower_quartile", 0.25), ("median", 0.5), ("upper_quartile", 0.75)):
        place = share * (counts - 1)
        below, above = (grouped[starts + nearest(place).astype(int)] for nearest in (np.floor, np.ceil))
        columns[name] = below + place % 1 * (above - below)
    return pd.DataFrame(columns, seen)


def residual_summary(part: Part, model: Model, residual: np.ndarray) -> pd.DataFrame:
    """The rows of results.residual_summary. A column with one value, or with too many levels, has none."""
    records, order, roles = part.design.records, np.argsort(residual), _roles(part, model)
    ascending, counted = residual[order], True if part.family.is_chance else records.catch > 0

    def by_column(name: str) -> pd.DataFrame:
        column = records.columns[name]
        groups, middles = (column, None) if isinstance(column, Category) else _intervals(column)
        if not 1 < len(groups.labels) <= MOST_LEVELS or (groups.codes < 0).all():
            return pd.DataFrame()
        rows = summarised(ascending, groups.codes[order])
        vessels = records.vessels_in(groups.codes, len(groups.labels), counted & (groups.codes >= 0))
        described = {
            "level": groups.labels[rows.index].astype(str),
            "x": np.nan if middles is None else middles[rows.index],
            "vessels": None if vessels is None else vessels[rows.index],
        }
        return rows.assign(covariate=name, role=roles[name], **described)

    return pd.concat(for_each(by_column, list(roles)), ignore_index=True)
