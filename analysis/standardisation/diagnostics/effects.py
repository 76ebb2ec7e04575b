"""Each term's coefficients, its expected catch rates, and how the records are spread over it by year."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import expit

from analysis.standardisation.design.blocks import Block, Chunk
from analysis.standardisation.design.encoders import values
from analysis.standardisation.diagnostics.influence import contributions
from analysis.standardisation.fitters.protocol import Estimate
from analysis.standardisation.indices.canonical import Z_95
from analysis.standardisation.indices.part import Part
from analysis.standardisation.records.arrays import Category, Records
from analysis.standardisation.terms import INTERCEPT, YEAR, strata_of

CURVE_POINTS = 24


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
    """A main term's levels, or the bins of its curve."""

    labels: list[str]
    codes: np.ndarray  # each record's group
    typical: Category | np.ndarray  # a value of the term's column for each group
    is_curve: bool


def curve_bins(x: np.ndarray) -> np.ndarray:
    """Each value's point on a curve, numbered from 0."""
    low, high = np.quantile(x, [0.002, 0.998])
    bins = ((x - low) / ((high - low) or 1) * CURVE_POINTS).clip(0, CURVE_POINTS - 1).astype(np.int8)
    return Category(bins, np.arange(CURVE_POINTS)).trimmed().codes


def _groups(block: Block, records: Records) -> Groups:
    (factor,) = block.term.factors
    column = records.columns[factor.column]
    if block.levels and isinstance(column, Category):
        codes = block.levels[0].codes(records)
        example = np.zeros(block.cells, np.intp)
        example[codes] = column.codes
        return Groups(block.labels, codes, Category(example, column.labels), False)
    if isinstance(column, Category):
        return Groups(
            [str(x) for x in column.labels], column.codes, Category(np.arange(len(column.labels)), column.labels), True
        )
    codes = block.levels[0].codes(records) if block.levels else curve_bins(values(factor, records))
    typical = np.bincount(codes, column) / np.bincount(codes)
    return Groups(block.labels if block.levels else [f"{x:.5g}" for x in typical], codes, typical, not block.levels)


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


def term_effects(part: Part) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The rows of results.term_effect and of results.term_distribution."""
    estimate, usual, shares = part.estimate, _usual(part), contributions(part)
    intercept, inverse = estimate.block(INTERCEPT), expit if part.family.is_chance else np.exp
    effects, spreads = [], []
    for block in (block for block in estimate.columns.blocks if block.term.is_main):
        groups = _groups(block, part.design.records)
        repeated = usual[np.zeros(len(groups.labels), np.intp)]
        chunk = Chunk(Records({**repeated.columns, block.term.factors[0].column: groups.typical}))
        mean = part.fitter.columns.products(intercept, block) / part.fitter.columns.products(intercept, intercept)
        whole = estimate.columns.rows(chunk)
        if block.term.factors[0].column in part.nested:  # only its differences within a stratum are known
            mean, in_usual = _stratum_means(part, block, groups, usual)
            whole = whole + (in_usual - mean) @ shares[block][block]
        own = (chunk.matrix(block) - mean) @ shares[block][block]
        predictor, margin = whole @ estimate.coefficients, Z_95 * _spread(whole, estimate)
        with np.errstate(over="ignore"):
            columns = {
                "level": groups.labels,
                "x": chunk.records.numbers(block.term.factors[0].column) if groups.is_curve else np.nan,
                "records": np.bincount(groups.codes),
                "effect": own @ estimate.coefficients,
                "effect_se": _spread(own, estimate),
                "expected": inverse(predictor),
                "lower_95": inverse(predictor - margin),
                "upper_95": inverse(predictor + margin),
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
