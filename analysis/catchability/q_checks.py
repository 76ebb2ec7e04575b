"""Whether catchabilities are plausible (Francis et al. 2001, section 4.3, and recommendations 3 and 4)."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from analysis.catchability import tables
from analysis.catchability.settings import Catchability
from analysis.frames import each_row
from analysis.reading import refuse, require_known
from warehouse.errors import SettingsError, listing
from warehouse.findings import Finding, caution
from warehouse.store.schema import Table


def _one_each(fits: pd.DataFrame) -> pd.DataFrame:
    """The species and q of each series that has a q. One that changes over the years is taken at its median."""
    known = fits[fits.q.notna()]
    refuse(known[known.q <= 0], "has a q that is not positive", "Correct it.")
    return known.groupby("series", as_index=False).agg(species=("species", "first"), q=("q", "median"))


def _doubts(survey: Any, options: Catchability) -> Iterator[str]:
    if survey.q < options.min_q:
        yield f"q is below {options.min_q:g}: the survey would see almost none of the stock."
    if survey.q > options.max_q:
        yield f"q is above {options.max_q:g}: the survey would see more than the stock."
    if survey.species_ratio > options.max_q_ratio:
        yield f"This species' q varies {survey.species_ratio:.0f}-fold between surveys."


def _of_surveys(fits: pd.DataFrame, options: Catchability) -> pd.DataFrame:
    """Only a survey's q has a meaning of its own: the share of the stock that the survey sees."""
    surveys = _one_each(fits[fits.kind.isin(["survey"])])
    within = surveys.groupby("species").q
    surveys["species_ratio"] = within.transform("max") / within.transform("min")
    surveys["overall_ratio"] = surveys.q.max() / surveys.q.min()
    reason = pd.Series([" ".join(_doubts(row, options)) or None for row in each_row(surveys)], surveys.index)
    return surveys.assign(is_plausible=reason.isna(), reason=reason)


def _of_cpue(fits: pd.DataFrame, options: Catchability) -> pd.DataFrame:
    """A CPUE's q is for a unit of effort, so is compared only with those that the analyst says are of its type."""
    types = {name: label for label, names in (options.comparable_cpue or {}).items() for name in names}
    require_known(list(types), fits.series, "series, among those checked, named")
    listed = fits[fits.series.isin(types)]
    if others := sorted(set(listed.series[listed.kind.isin(["survey", "model"])])):
        raise SettingsError(f"comparable_cpue lists {listing(others)}, whose kind is not cpue.")
    series = _one_each(listed)
    if without := sorted(types.keys() - set(series.series)):
        raise SettingsError(f"comparable_cpue lists {listing(without)}, with no q. Give each a q, or leave it out.")
    series["cpue_type"] = [types[name] for name in series.series]
    series["comparable_q"] = series.q * [(options.q_factors or {}).get(name, 1.0) for name in series.series]
    within = series.groupby(["cpue_type", "species"], dropna=False).comparable_q
    ratio = (within.transform("max") / within.transform("min")).where(within.transform("size") > 1)
    is_plausible = (ratio <= options.max_q_ratio).astype("boolean").where(ratio.notna())
    return series.assign(species_ratio=ratio, is_plausible=is_plausible)


def _cpue_findings(series: pd.DataFrame, options: Catchability) -> Iterator[Finding]:
    for _, own in series[series.species_ratio > options.max_q_ratio].groupby(["cpue_type", "species"], dropna=False):
        yield caution(
            "implausible_q",
            f"The catchability of {own.cpue_type.iloc[0]} CPUE varies {own.species_ratio.iloc[0]:.0f}-fold among "
            f"{listing(own.series)}. An assessment's biomass may be wrong, or the units of effort may differ.",
            remedy="If the units differ, convert them with `q_factors`.",
        )
    if len(alone := series.series[series.species_ratio.isna()]):
        found = f"The catchability of {listing(alone)} is not compared: no other series has the same type and species."
        yield caution("q_not_compared", found, remedy="Check the species' codes, and `comparable_cpue`.")


def check_q(fits: pd.DataFrame, options: Catchability) -> tuple[dict[Table, pd.DataFrame], list[Finding]]:
    """The tables and findings of the surveys' catchabilities, and of any CPUE series that can be compared."""
    frames = {tables.Q_CHECK: _of_surveys(fits, options)}
    doubtful = (row for row in each_row(frames[tables.Q_CHECK]) if not row.is_plausible)
    findings = [caution("implausible_q", f"{row.series}: {row.reason}") for row in doubtful]
    if options.comparable_cpue:
        frames[tables.CPUE_Q_CHECK] = _of_cpue(fits, options)
        findings += _cpue_findings(frames[tables.CPUE_Q_CHECK], options)
    return frames, findings
