"""The methods in order. Only what the warehouse holds is described."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from duckdb import DuckDBPyConnection

from analysis.report.calendars import Calendars
from analysis.report.document import Block, Section, Text
from analysis.report.sections.analyses import Stored
from analysis.report.sections.methods import catchability, data, proportionality
from analysis.report.sections.methods.facts import Fitted, fitted
from analysis.report.sections.methods.fisheries import fisheries, with_core_fleets
from analysis.report.sections.methods.grooming import grooming
from analysis.report.sections.methods.production import production
from analysis.report.sections.methods.prose import joined
from analysis.report.sections.methods.standardisation import standardisation
from analysis.report.sections.methods.surveys import surveys

ORIGIN = "cpue wrote this section from the settings that it stored with the data and with each fit."


def _predates_a_setting(analysis: Stored, fit: Fitted[Any] | None) -> bool:
    """An upgrade makes a fit stale only at the next refresh."""
    return fit is not None and not analysis.is_stale and analysis.settings.keys() != fit.options.model_dump().keys()


def _caveats(analyses: Sequence[Stored], fits: Mapping[str, Fitted[Any] | None]) -> Iterator[Block]:
    for names, words in (
        (
            [analysis.name for analysis in analyses if analysis.frames and analysis.is_stale],
            "Out of date: {}. The settings given for each are those of its last fit. The data and the general methods "
            "are described as they now are, and may have changed since. Run `cpue run` before relying on this section.",
        ),
        (
            [name for name, fit in fits.items() if fit and fit.is_from_python],
            "Fitted from Python: {}. The analyst chose the data for each, which may not be those described here.",
        ),
        (
            [each.name for each in analyses if _predates_a_setting(each, fits.get(each.name))],
            "Fitted by an earlier release of cpue, whose general methods may differ from those described: {}. "
            "Run `cpue run` before relying on this section.",
        ),
        ([analysis.name for analysis in analyses if not analysis.frames], "Not described, for want of a result: {}."),
        (
            [name for name, fit in fits.items() if fit is None],
            "Not described, because another release of cpue stored the settings: {}. Fit each again.",
        ),
    ):
        if names:
            yield Text(words.format(joined(names)), "warning")


def methods(
    con: DuckDBPyConnection, analyses: Sequence[Stored], calendars: Calendars, is_confidential: bool
) -> Section:
    fits = {analysis.name: fitted(analysis) for analysis in analyses if analysis.frames}
    of_kind: dict[str, list[Fitted[Any]]] = defaultdict(list)
    for analysis in analyses:
        if fit := fits.get(analysis.name):
            of_kind[analysis.standing.kind].append(fit)
    has_logbooks = con.execute("select 1 from raw.effort limit 1").fetchall()
    parts: dict[str, list[Block]] = {
        "Data": [
            *data.sources(con, is_confidential),
            *(data.derived(con, is_confidential) if has_logbooks else ()),
        ],
        "Grooming": list(grooming(con, is_confidential)) if has_logbooks else [],
        "Fisheries and core fleets": list(fisheries(con, calendars)),
        "Survey biomass": list(surveys(con)),
        "Standardisation": list(standardisation(of_kind["model"], with_core_fleets(con))),
        "CPUE against abundance": [
            *proportionality.comparisons(of_kind["comparison"]),
            *map(proportionality.meta_analysis, of_kind["meta_analysis"]),
            *map(proportionality.simulation, of_kind["simulation"]),
        ],
        "Checks of catchability": [
            *map(catchability.cv_check, of_kind["catchability"]),
            *map(catchability.extreme_years, of_kind["extreme_years"]),
        ],
        "Production models": list(production(of_kind["production"])),
    }
    sections = [Section(title, blocks) for title, blocks in parts.items()]
    return Section("Methods", [Text(ORIGIN, "note"), *_caveats(analyses, fits), *sections], "methods")
