"""The methods in order. Only what the warehouse holds is described."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any

from analysis.document import Block, Detail, Section, Text
from analysis.pipeline.kinds import KINDS
from analysis.prose import Fitted, joined
from analysis.report.calendars import Calendars
from analysis.report.sections.analyses import Stored
from analysis.report.sections.methods import data
from analysis.report.sections.methods.fisheries import definition, with_core_fleets
from analysis.report.sections.methods.grooming import grooming
from analysis.report.sections.methods.surveys import surveys
from analysis.stored import Reader, has_rows
from warehouse.build.config_tables import FISHERY
from warehouse.errors import SettingsError
from warehouse.settings.section import validated

ORIGIN = "cpue wrote this section from the settings that it stored with the data and with each fit."


def _fitted(analysis: Stored, core_fleets: Collection[str], is_detail: bool) -> Fitted[Any] | None:
    """An analysis as its kind describes it, or None if another release stored settings that this one cannot read."""
    try:
        options = validated(KINDS[analysis.standing.kind].settings, analysis.settings)
    except SettingsError:
        return None
    return Fitted(
        analysis.name,
        options,
        analysis.frames,
        {finding.kind for finding in analysis.all_findings},
        analysis.wording.calendar,
        is_from_python=analysis.standing.recipe is None,
        fisheries_with_core_fleets=core_fleets,
        is_detail=is_detail,
    )


def _predates_a_setting(analysis: Stored, fit: Fitted[Any] | None) -> bool:
    """Whether an earlier release made a fit that is not yet marked stale, as it will be at the next refresh."""
    return fit is not None and not analysis.is_stale and analysis.settings.keys() != fit.options.model_dump().keys()


def _caveats(analyses: Sequence[Stored], fits: Mapping[str, Fitted[Any] | None]) -> Iterator[Block]:
    for names, words in (
        (
            [analysis.name for analysis in analyses if analysis.frames and analysis.is_stale],
            "Out of date: {}. The settings given for each are those of its last fit. The data and the general methods "
            "are described as they now are, and may have changed since.",
        ),
        (
            [name for name, fit in fits.items() if fit and fit.is_from_python],
            "Fitted from Python: {}. The analyst chose the data for each, which may not be those described here.",
        ),
        (
            [each.name for each in analyses if _predates_a_setting(each, fits.get(each.name))],
            "Fitted by an earlier release of cpue, whose general methods may differ from those described: {}.",
        ),
        ([analysis.name for analysis in analyses if not analysis.frames], "Not described, for want of a result: {}."),
        (
            [name for name, fit in fits.items() if fit is None],
            "Not described, because another release of cpue stored the settings: {}.",
        ),
    ):
        if names:
            yield Text(words.format(joined(names)), "warning")


def _fisheries(reader: Reader, calendars: Calendars, is_confidential: bool, minor: Collection[str]) -> Iterator[Block]:
    for row in reader.config(FISHERY):
        words = definition(reader, row, calendars.of_fishery(row["fishery"]), is_confidential)
        yield Detail([words]) if row["fishery"] in minor else words


def methods(
    reader: Reader,
    analyses: Sequence[Stored],
    calendars: Calendars,
    is_confidential: bool,
    minor_models: Collection[str] = (),
    minor_fisheries: Collection[str] = (),
) -> Section:
    """The data and their preparation, then what each kind of analysis says of itself.

    The minor models and fisheries are described in the appendix.
    """
    core_fleets = with_core_fleets(reader)
    fits = {each.name: _fitted(each, core_fleets, each.name in minor_models) for each in analyses if each.frames}
    has_logbooks = has_rows(reader.table("raw.effort"))
    parts: dict[str, list[Block]] = {
        "Data": [
            *data.sources(reader, is_confidential),
            *(data.derived(reader, is_confidential) if has_logbooks else ()),
        ],
        "Grooming": list(grooming(reader, is_confidential)) if has_logbooks else [],
        "Fisheries and core fleets": list(_fisheries(reader, calendars, is_confidential, minor_fisheries)),
        "Survey biomass": list(surveys(reader)),
    }
    for kind in KINDS.values():
        if of_kind := [fit for each in analyses if each.standing.kind == kind.name and (fit := fits.get(each.name))]:
            parts.setdefault(kind.methods_title, []).extend(kind.methods(of_kind))
    sections = [Section(title, blocks) for title, blocks in parts.items()]
    return Section("Methods", [Text(ORIGIN, "note"), *_caveats(analyses, fits), *sections], "methods")
