"""What is published of a model's targeting and censoring, both of which say something of what vessels caught.

Shares sum to one, loadings' squares do too, and scores average zero. So wherever one value is withheld, another goes
with it, and the rest are rounded.
"""

from collections.abc import Collection

import numpy as np
import pandas as pd

from analysis.report.confidentiality.levels import TARGETING_COLUMNS, Support, factors_of
from analysis.report.confidentiality.model_screen import ModelFrames, with_one_more
from analysis.report.confidentiality.rounding import to_step
from analysis.standardisation import tables
from analysis.standardisation.charts.targeting import IS_WITHHELD
from analysis.standardisation.targeting.tables import TARGETING_SPECIES, TARGETING_YEAR

SPECIES_STEP = 0.01
YEAR_STEP = 0.05  # coarser, since a tactic's records in all years together can be worked out from its effect


def _open_values(rows: pd.DataFrame, least: int, summed_within: str | None) -> pd.Series:
    """Which rows may be shown. The values of the rows that share `summed_within` have a known total."""
    has_enough = rows.vessels.fillna(0) >= least
    if summed_within is None:
        return has_enough
    is_empty = rows.records == 0  # which hides nothing, and can be shown if others in its group have enough
    is_open = with_one_more(rows[~is_empty], has_enough[~is_empty], [summed_within])
    return is_open.reindex(rows.index, fill_value=True) & has_enough.groupby(rows[summed_within]).transform("any")


def _screened(rows: pd.DataFrame, is_open: pd.Series, step: float) -> pd.DataFrame:
    """The rows with only their open values. If any is withheld, the rest are rounded, and lose their exact counts."""
    if is_open.all():
        return rows
    value, vessels = to_step(rows.value, step).where(is_open), rows.vessels.where(is_open)
    return rows.assign(value=value, records=np.nan, vessels=vessels, **{IS_WITHHELD: ~is_open})


def _is_of_targeting(terms: pd.Series) -> pd.Series:
    own = [term for term in terms.unique() if any(factor.column in TARGETING_COLUMNS for factor in factors_of(term))]
    return terms.isin(own)


def _without_years(rows: pd.DataFrame, is_series: pd.Series, years: Collection[int]) -> pd.DataFrame:
    """The rows with one series blank in some years. It is scaled afresh, or its mean would give a lone one back."""
    value = rows.value[is_series].mask(rows.fishing_year.isin(years))
    value = value / np.exp(np.log(value[value > 0]).mean())
    return rows.assign(value=rows.value.mask(is_series, value))


def _without_traces(frames: ModelFrames, years: Collection[int]) -> ModelFrames:
    """The other tables, without what would give back the shares or scores that are withheld in these years.

    A term's influence is its effects weighted by those shares. The geometric mean is the index times every influence.
    """
    screened = {
        table: frames[table][~_is_of_targeting(frames[table].term)]
        for table in (tables.TERM_DISTRIBUTION, tables.INFLUENCE, tables.INFLUENCE_SUMMARY)
    }
    plain, steps = frames[tables.UNSTANDARDISED], frames[tables.STEP_INDEX]
    screened[tables.UNSTANDARDISED] = _without_years(plain, plain.series == "geometric_mean", years)
    for part in steps.part.unique():
        steps = _without_years(steps, (steps.part == part) & (steps.step == 1), years)
    return screened | {tables.STEP_INDEX: steps}


def screen_targeting(frames: ModelFrames, least: int) -> ModelFrames:
    """A model's tables, without any value of its targeting that rests on fewer than `least` vessels."""
    species, years = frames[TARGETING_SPECIES], frames[TARGETING_YEAR]
    if years.empty:
        return frames
    method = years.method.iloc[0]
    of_species = _open_values(species, least, None if method == "stephens-maccall" else "axis")
    of_years = _open_values(years, least, {"clusters": "fishing_year", "components": "axis"}.get(method))
    screened = {
        TARGETING_SPECIES: _screened(species, of_species, SPECIES_STEP),
        TARGETING_YEAR: _screened(years, of_years, YEAR_STEP),
    }
    # A species that few vessels caught is not named, since it would show what a withheld tactic was.
    common = species.species[species.vessels.fillna(0) >= least]
    screened[TARGETING_SPECIES] = screened[TARGETING_SPECIES][screened[TARGETING_SPECIES].species.isin(common)]
    if method == "clusters":  # a tactic's name says what it caught
        both = pd.concat([species, years])
        named = both.axis[both.vessels.fillna(0) >= least].unique()
        screened = {table: rows[rows.axis.isin(named)] for table, rows in screened.items()}
        values = frames[tables.REFERENCE_VALUE]
        is_unnamed = (values.column_name == "tactic") & ~values.value.isin(named)
        screened[tables.REFERENCE_VALUE] = values.assign(value=values.value.mask(is_unnamed))
    if method != "stephens-maccall" and not of_years.all():
        screened |= _without_traces(frames, set(years.fishing_year[~of_years]))
    return frames | screened


def screen_censoring(years: pd.DataFrame, support: Support) -> pd.DataFrame:
    """A model's rows of results.censoring, without the years in which they would give a few vessels' catches.

    The settings state the bounds, so the number of records at a limit says what those records caught.
    """
    if years.empty:
        return years
    vessels = support.years()
    is_open = years.fishing_year.isin(vessels.index[vessels.is_shown])
    is_open &= (years.above_records == 0) | years.fishing_year.isin(support.open_years_at_limit())
    if is_open.all():
        return years
    kinds = years.columns.difference(["fishing_year", "records"])
    return years.assign(**{kind: years[kind].where(is_open) for kind in kinds}, **{IS_WITHHELD: ~is_open})


def mix_withheld(whole: ModelFrames, screened: ModelFrames) -> list[str]:
    """For each of these tables that lost any, how many of its values are not shown."""
    found = []
    for table, column, words in (
        (TARGETING_SPECIES, "value", "values of targeting by species"),
        (TARGETING_YEAR, "value", "values of targeting by year"),
        (tables.CENSORING, "exact_records", "years of censored records"),
    ):
        count = whole[table][column].count()
        if gone := count - screened[table][column].count():
            found.append(f"{gone:,} of {count:,} {words}")
    return found
