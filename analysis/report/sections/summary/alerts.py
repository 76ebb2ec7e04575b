"""What the first page warns of: analyses that are not current, and serious findings."""

from collections.abc import Iterator, Sequence

from analysis.document import Block, Items, Section, Text
from analysis.report.sections.analyses import Evidence, Stored
from analysis.report.sections.summary.concerns import serious_in_short
from analysis.report.sections.summary.short_words import opening, shortened
from warehouse.console import counted
from warehouse.errors import listing

STATES = {"failed": "Failed", "skipped": "Skipped", "stale": "Out of date"}

Causes = dict[str, list[Stored]]  # the words of each serious finding, and any analyses that have it


def _named(analyses: Sequence[Stored], most: int) -> str:
    """Up to `most` by name, and the rest counted."""
    return listing((shortened(own.name) for own in analyses), most)


def not_current(analyses: Sequence[Stored], most_reasons: int, most_names: int) -> Iterator[Text]:
    """A few such analyses have a warning each, with the reason. Many have one between them."""
    banners = [banner for analysis in analyses for banner in analysis.banner]
    if len(banners) <= most_reasons:
        yield from (Text(opening(banner.text), "warning") for banner in banners)
    elif banners:
        groups = {words: [own for own in analyses if own.standing.status == status] for status, words in STATES.items()}
        named = [f"{words}: {_named(own, most_names)}." for words, own in groups.items() if own]
        yield Text(f"{' '.join(named)} The appendix gives the reason for each.", "warning")


def serious_causes(analyses: Sequence[Stored], evidence: Sequence[Evidence], of_data: Sequence[str] = ()) -> Causes:
    """Each cause once, however many models it touches. Those of base cases come first, and of the data alone last."""
    models = sorted((each for each in evidence if each.model.frames), key=lambda each: bool(each.model.base))
    found = [(words, each.model) for each in models for words in serious_in_short(each)]
    for other in (own for own in analyses if own.standing.kind != "model"):
        found += [(words, other) for words in other.sentences([f for f in other.findings if f.severity == "serious"])]
    causes: Causes = {}
    for words, analysis in found:
        causes.setdefault(words, []).append(analysis)
    return causes | {words: [] for words in of_data}


def _where(analyses: Sequence[Stored], most_names: int) -> str:
    leading, sensitivities = [own for own in analyses if not own.base], [own for own in analyses if own.base]
    parts = [_named(leading, most_names)] if leading else []
    if len(sensitivities) + len(leading) <= most_names and sensitivities:
        noun = "sensitivity" if len(sensitivities) == 1 else "sensitivities"
        parts.append(f"the {noun} {_named(sensitivities, most_names)}")
    elif sensitivities:
        parts.append(counted(len(sensitivities), "sensitivity", "sensitivities"))
    return f" In {', and '.join(parts)}." if parts else ""


def serious_findings(causes: Causes, most_causes: int, most_names: int) -> Iterator[Section]:
    shown, rest = list(causes.items())[:most_causes], list(causes.values())[most_causes:]
    items = [f"{opening(words)}{_where(own, most_names)}" for words, own in shown]
    if rest:
        names = {own.name for group in rest for own in group}
        places = [counted(len(names), "analysis", "analyses")] * bool(names) + ["the data"] * (not all(rest))
        items.append(f"There is no room for {counted(len(rest), 'more serious finding')}, in {' and '.join(places)}.")
    blocks: list[Block] = [Items(items, "warning")]
    if rest or any(len(own) > most_names or opening(words) != words for words, own in shown):
        blocks.append(Text("The appendix lists every serious finding, with all the analyses that have it.", "note"))
    if items:
        yield Section("Serious findings", blocks)


def every_serious_finding(causes: Causes) -> Items:
    names = {words: ", ".join(own.name for own in group) for words, group in causes.items()}
    return Items([f"{words} In {own}." if own else words for words, own in names.items()], "warning")
