"""What lies behind each step of a bridge, in words. Counts of a vessel's records, and its files' names, are private."""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from analysis.bridge.differences import Difference
from analysis.standardisation.terms import Term
from analysis.words import named
from warehouse.accepted.matching import Step
from warehouse.accepted.steps import Changed
from warehouse.console import counted
from warehouse.errors import listing
from warehouse.findings import Columns, Private, Text, Vessels, Years, listed

MOST_NAMED = 5
GONE = "a file that is no longer loaded"


def _value(value: object) -> str:
    return "none" if value in (None, [], {}) else json.dumps(value, ensure_ascii=False)


def _has_text(value: object) -> bool:
    return any(map(_has_text, value)) if isinstance(value, list) else isinstance(value, str | dict)


def _setting(difference: Difference) -> Text:
    """Text may name a vessel or a person, and so may a filter's name, or any value of a source or a model."""
    section, (first, *rest) = difference.section, [named(part) for part in difference.key if part != "rules"]
    name = f"the variable {first}" if section == "variable" else f"the {section}'s {first}"
    within = "".join(f", {word}" for word in rest)
    values = f" (from {_value(difference.then)} to {_value(difference.now)})"
    if section in ("fishery", "grooming") and not _has_text([difference.then, difference.now]):
        return (name + within + values,)
    if section == "model" and first in ("family", "criterion", "threshold"):
        return (name + values,)
    return name, Private(within + values, is_technical=True)


def settings_text(differences: Sequence[Difference]) -> Text:
    if not differences:
        return ()
    return "These settings changed: ", *listed([_setting(own) for own in differences], separator="; "), "."


def sentences(*texts: Text) -> Text:
    """Those that say anything, one after another."""
    return listed([text for text in texts if text], most=len(texts), separator=" ")


def software_text(then: Mapping[str, str], now: Mapping[str, str]) -> Text:
    versions = [f"{name} from {then[name]} to {now[name]}" for name in then if now.get(name, then[name]) != then[name]]
    return (f"The software changed: {listing(versions)}." if versions else "The code of cpue changed.",)


def terms_text(then: Mapping[str, Sequence[Term]], now: Mapping[str, Sequence[Term]]) -> Text:
    said: list[Text] = []
    for part in now:
        where = f" for the {'chance of a catch' if part == 'binomial' else 'positive catches'}" if len(now) > 1 else ""
        for verb, these, others in (("added", now, then), ("dropped", then, now)):
            if terms := [term.text for term in these[part] if term not in others[part]]:
                said.append((f"Selection {verb} ", Columns(terms), f"{where}."))
    return sentences(*said)


@dataclass(frozen=True)
class Names:
    """What the public may call the vessels and files that today's warehouse has."""

    vessels: Mapping[str, str]
    files: Mapping[str, str]

    def _vessel(self, vessel: str, records: int) -> Text:
        name = Vessels([vessel]) if vessel in self.vessels else Private(vessel, "one that has left the data")
        return name, Private(f" ({counted(records, 'record')})")

    def of_vessels(self, vessels: Sequence[tuple[str, int]]) -> Text:
        if not vessels:
            return ()
        names = listed([self._vessel(*own) for own in vessels], MOST_NAMED)
        return (
            " The vessel is " if len(vessels) == 1 else " The vessels, with the largest effect first, are ",
            *names,
            ".",
        )

    def of_files(self, start: str, files: Iterable[str]) -> Text:
        names: list[Text] = [(Private(file, self.files.get(file, GONE)),) for file in files]
        return (f" {start} ", *listed(names, MOST_NAMED), ".") if names else ()


def _what_changed(step: Step, changed: Changed) -> Text:
    def some(count: int, verb: str) -> Text:
        were = "was" if count == 1 else "were"
        return (Private(f"{counted(count, 'record')} {were} {verb}", f"Records were {verb}"),)

    years = Years(changed.years, most=8)
    if step == Step.CORE_FLEET:
        moves = [(changed.entering, "brought in"), (changed.leaving, "left out")]
        return listed(
            [(*some(count, verb), " by changes in the core fleet.") for count, verb in moves if count], separator=" "
        )
    verb = {Step.REVISED_RECORDS: "revised", Step.REMOVED_RECORDS: "removed"}.get(step, "added")
    text = (*some(max(changed.leaving, changed.entering), verb), " in ", years, ".")
    return (*text, " They differ in ", Columns(changed.columns), ".") if changed.columns else text


def records_text(step: Step, changed: Changed, names: Names, changed_files: Sequence[str]) -> Text:
    """`changed_files` are those beside the logbooks whose contents changed, such as files of catches."""
    text = (*_what_changed(step, changed), *names.of_vessels(changed.vessels))
    if step != Step.CORE_FLEET:
        text += names.of_files("They were in" if step == Step.REMOVED_RECORDS else "They are in", changed.files)
    if step == Step.REVISED_RECORDS:
        text += names.of_files("Also new or changed:", (file for file in changed_files if file not in changed.files))
    return text
