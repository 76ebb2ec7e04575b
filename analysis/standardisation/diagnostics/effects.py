"""Each term's coefficients, its expected catch rates, and how the records are spread over it by year."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import expit

from analysis.standardisation.design.blocks import Block, Chunk
from analysis.standardisation.design.encoders import Levels, values
from analysis.standardisation.diagnostics.influence import Contribution, contributions
from analysis.standardisation.fitters.protocol import Estimate
from analysis.standardisation.indices.canonical import Z_95
from analysis.standardisation.indices.part import Part
from analysis.standardisation.records.arrays import Category, Records
from analysis.standardisation.terms import INTERCEPT, YEAR, Factor, Term, strata_of

CURVE_POINTS = 24
MOST_INTERVALS, ROUND_WIDTHS = 20, np.array([1, 2, 2.5, 5, 10])  # of a number in a surface or an interaction
MOST_CELLS = 5_000  # an interaction with more has no rows of effects


def _spread(rows: np.ndarray, estimate: Estimate) -> np.ndarray:
    return np.sqrt(np.einsum("ji,ij->i", estimate.covariance_times(rows.T), rows).clip(min=0))


def coefficients(part: Part) -> pd.DataFrame:
    """As estimated: a category's reference level, and any aliased column, is 0 with no standard error."""
    estimate, frames = part.estimate, []
    for block in estimate.columns.blocks:
        places, unit = estimate.columns.place_of[block], np.prod([curve.slope for curve in block.curves])
        estimated = (places >= 0) & (unit != 0)
        value = np.where(estimated, unit * estimate.coefficients[places], 0.0)
        se = np.where(estimated, abs(unit) * np.sqrt(estimate.covariance.diagonal()[places].clip(min=0)), np.nan)
        columns = {"level": block.column_labels, "estimate": value, "is_estimated": estimated}
        frames.append(pd.DataFrame({"term": block.term.text, **columns, "se": se}))
    return pd.concat(frames)


@dataclass(frozen=True)
class Groups:
    """A term's levels, the bins of its curve, or the cells of its surface or interaction."""

    labels: list[str]
    codes: np.ndarray  # each record's group
    typical: dict[str, Category | np.ndarray]  # a value of each of the term's columns for each group
    numbers: list[str]  # the columns along which it is a curve


def curve_bins(x: np.ndarray) -> np.ndarray:
    """Each value's point on a curve, numbered from 0."""
    low, high = np.quantile(x, [0.002, 0.998])
    bins = ((x - low) / ((high - low) or 1) * CURVE_POINTS).clip(0, CURVE_POINTS - 1).astype(np.int8)
    return Category(bins, np.arange(CURVE_POINTS)).trimmed().codes


def round_intervals(factor: Factor, records: Records) -> Category:
    """Each record's interval of a number. They are centred on round values, so their ends give no record's away."""
    x = values(factor, records)
    distinct = np.unique(x)
    gap = np.diff(distinct).min() if len(distinct) > 1 else 1.0
    least = max(np.ptp(np.quantile(x, [0.002, 0.998])) / MOST_INTERVALS, gap) * (1 - 1e-9)
    widths = ROUND_WIDTHS * 10 ** np.floor(np.log10(least))
    width = widths[widths >= least][0]
    middles, codes = np.unique(np.floor(x / width + 0.5), return_inverse=True)
    ends = width * np.add.outer(middles, [-0.5, 0.5])
    labels = [f"{low:.8g} to {high:.8g}" for low, high in (np.exp(ends) if factor.logged else ends)]
    return Category(codes, np.array(labels, object))


def _cells(part: Part, term: Term) -> Groups:
    """The combinations that occur of a term's levels, and of intervals of its numbers."""
    records, sides, numbers = part.design.records, [], []
    codes = np.zeros(len(records), np.intp)
    for factor in term.factors:
        if isinstance(levels := part.design.encode(factor), Levels):
            sides.append(Category(levels.codes(records), np.array(levels.labels, object)))
        else:
            sides.append(round_intervals(factor, records))
            numbers.append(factor.column)
        codes = pd.factorize(codes * len(sides[-1].labels) + sides[-1].codes, sort=True)[0]
    example = np.unique(codes, return_index=True)[1]
    labels = [":".join(own) for own in zip(*(side.labels[side.codes[example]] for side in sides), strict=True)]
    typical: dict[str, Category | np.ndarray] = {}
    for name in (factor.column for factor in term.factors):
        if isinstance(column := records.columns[name], Category):
            typical[name] = Category(pd.Series(column.codes).groupby(codes).min().to_numpy(), column.labels)
        else:
            typical[name] = np.bincount(codes, column) / np.bincount(codes)
    return Groups(labels, codes, typical, numbers)


def _groups(part: Part, block: Block) -> Groups:
    if len(block.term.factors) > 1:
        return _cells(part, block.term)
    records, (factor,) = part.design.records, block.term.factors
    name, column = factor.column, records.columns[factor.column]
    if block.levels and isinstance(column, Category):
        codes = block.levels[0].codes(records)
        example = np.zeros(block.cells, np.intp)
        example[codes] = column.codes
        return Groups(block.labels, codes, {name: Category(example, column.labels)}, [])
    if isinstance(column, Category):
        each = Category(np.arange(len(column.labels)), column.labels)
        return Groups([str(x) for x in column.labels], column.codes, {name: each}, [name])
    codes = block.levels[0].codes(records) if block.levels else curve_bins(values(factor, records))
    typical = np.bincount(codes, column) / np.bincount(codes)
    if block.levels:
        return Groups(block.labels, codes, {name: typical}, [])
    return Groups([f"{x:.5g}" for x in typical], codes, {name: typical}, [name])


def _has_effects(term: Term, part: Part) -> bool:
    """Whether a term is a main one, or an interaction with a factor that no main term of the part shows."""
    shown = {factor for own in part.terms if own.is_main for factor in own.factors}
    return term.is_main or not (term.is_time or term.identity <= shown)


def _usual(part: Part) -> Records:
    """One record with each column at its median or commonest level, in the stratum that has most records."""
    columns: dict[str, Category | np.ndarray] = {}
    records, strata = part.design.records, part.times.stratum[part.time_of_records.codes]
    if len(strata.labels) > 1:
        records = records[strata.codes == strata.counts().argmax()]
    factors = [factor for term in part.terms for factor in term.factors]
    for name in {factor.column for factor in factors}:
        column = records.columns[name]
        if isinstance(column, Category):
            counts, is_curve = column.counts(), all(factor.needs_number for factor in factors if factor.column == name)
            code = np.searchsorted(counts.cumsum(), len(column) / 2) if is_curve else counts.argmax()
            columns[name] = Category(np.array([code]), column.labels)
        else:
            columns[name] = np.array([np.quantile(column, 0.5, method="lower")])
    return Records(columns)


def _by_year(part: Part, term: str, labels: list[str], codes: np.ndarray) -> pd.DataFrame:
    cells = codes.astype(np.intp) * len(part.years) + part.design.records.year.codes
    seen = np.flatnonzero(counts := np.bincount(cells))
    level, year = np.divmod(seen, len(part.years))
    columns = {"level": np.array(labels)[level], "fishing_year": part.years[year], "records": counts[seen]}
    return pd.DataFrame({"term": term, **columns})


def _stratum_means(part: Part, block: Block, groups: Groups, usual: Records) -> tuple[np.ndarray, np.ndarray]:
    """The mean of a nested block's columns in the strata that each group is in, and in that of the `usual` record."""
    strata, products = part.design.block(strata_of(part.time)), part.fitter.columns.products
    means = products(strata, block) / products(strata, strata).diagonal()[:, None]
    counts = np.zeros((len(groups.labels), strata.size))
    np.add.at(counts, (groups.codes, Chunk(part.design.records).codes(strata)), 1)
    return counts / counts.sum(axis=1, keepdims=True) @ means, means[Chunk(usual).codes(strata)]


def _effect_rows(
    part: Part, term: Term, share: Contribution, groups: Groups, chunk: Chunk, usual: Records
) -> tuple[np.ndarray, np.ndarray]:
    """For each group, what takes the coefficients to the term's centred effect, and to the whole linear predictor."""
    intercept, products = part.estimate.block(INTERCEPT), part.fitter.columns.products
    whole, names = part.estimate.columns.rows(chunk), {factor.column for factor in term.factors}
    is_nested, own = not names.isdisjoint(part.nested), np.zeros_like(whole)
    is_by_stratum = not names.isdisjoint(factor.column for factor in strata_of(part.time).factors)
    for block, matrix in share.items():
        mean = products(intercept, block) / products(intercept, intercept)
        if is_nested or is_by_stratum:  # only its differences within a stratum are known
            mean, in_usual = _stratum_means(part, block, groups, usual)
            if is_nested:
                whole = whole + (np.nan if is_by_stratum else (in_usual - mean) @ matrix)
        own += (chunk.matrix(block) - mean) @ matrix
    return own, whole


def term_effects(part: Part) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The rows of results.term_effect and of results.term_distribution."""
    estimate, usual, shares = part.estimate, _usual(part), contributions(part)
    inverse = expit if part.family.is_chance else np.exp
    effects, spreads = [], []
    for block in (block for block in estimate.columns.blocks if _has_effects(block.term, part)):
        groups = _groups(part, block)
        if len(groups.labels) > MOST_CELLS and not block.term.is_main:
            continue
        repeated = usual[np.zeros(len(groups.labels), np.intp)]
        chunk = Chunk(Records({**repeated.columns, **groups.typical}))
        own, whole = _effect_rows(part, block.term, shares[block], groups, chunk, usual)
        x, y, *_ = *map(chunk.records.numbers, groups.numbers), np.nan, np.nan
        predictor, margin = whole @ estimate.coefficients, Z_95 * _spread(whole, estimate)
        with np.errstate(over="ignore"):
            columns = {
                "level": groups.labels,
                "x": x,
                "records": np.bincount(groups.codes),
                "effect": own @ estimate.coefficients,
                "effect_se": _spread(own, estimate),
                "expected": inverse(predictor),
                "lower_95": inverse(predictor - margin),
                "upper_95": inverse(predictor + margin),
                "y": y,
            }
        effects.append(pd.DataFrame({"term": block.term.text, **columns}))
        if block.term != YEAR:
            spreads.append(_by_year(part, block.term.text, groups.labels, groups.codes))
    for random in estimate.random:
        if random.block.term.is_main and random.block.size <= 1000:
            codes = random.block.levels[0].codes(part.design.records)
            spreads.append(_by_year(part, random.block.term.text, random.block.labels, codes))
    return pd.concat(effects) if effects else pd.DataFrame(), pd.concat(spreads) if spreads else pd.DataFrame()


def random_effects(part: Part) -> pd.DataFrame:
    frames = [
        pd.DataFrame({"term": r.block.term.text, "level": r.block.labels, "effect": r.effects, "effect_se": r.se})
        for r in part.estimate.random
    ]
    return pd.concat(frames) if frames else pd.DataFrame()


def variance_components(part: Part) -> pd.DataFrame:
    rows = [(random.block.term.text, random.sd, random.block.size) for random in part.estimate.random]
    if part.family.is_logged:
        rows.append(("residual", np.sqrt(part.dispersion), len(part.design)))
    return pd.DataFrame(rows, columns=["term", "sd", "levels"])
