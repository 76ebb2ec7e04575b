"""Fit simulated fleets that mislead, before and after each remedy, and print the results as Markdown tables."""

import argparse
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from benchmarks.misleading.kinds import FIRST, KINDS, NAMED_BY, SOUND, Keywords, Simulator
from benchmarks.misleading.scores import Scores, score
from warehouse.errors import CpueError

Row = list[str]


@dataclass
class Trial:
    fleets: int
    diagnostics: bool
    done: dict[tuple[Simulator, str], Scores] = field(default_factory=dict)

    def scores(self, simulate: Simulator, keywords: Keywords) -> Scores:
        key = simulate, repr(keywords)
        if key not in self.done:
            self.done[key] = score(simulate, keywords, self.fleets, self.diagnostics)
        return self.done[key]

    def warned(self, share: float) -> Row:
        """A cell that is left out without diagnostics, since they make most of the warnings."""
        return [f"{share:.0%}"] if self.diagnostics else []

    def heading(self, name: str) -> Row:
        return [name] if self.diagnostics else []


def accuracy(scores: Scores) -> Row:
    percent = round(100 * scores.trend_error, 0)
    return [f"{percent:+.0f}%".replace("-", "−") if percent else "0%", f"{scores.coverage:.0%}"]


def misleading_rows(trial: Trial, names: Sequence[str]) -> Iterator[Row]:
    """With diagnostics, only each kind's first remedy is tried."""
    results = ["Error in trend", "Coverage", *trial.heading("By `advised_cv`"), *trial.heading("Cause named")]
    yield ["Fleet", *results, *trial.heading("Ill advised"), "Remedy", *(f"{result} after" for result in results)]

    def cells(name: str, scores: Scores) -> Row:
        named = scores.share_named(NAMED_BY.get(name, set()))
        return [*accuracy(scores), *trial.warned(scores.advised_coverages.mean()), *trial.warned(named)]

    for name in names:
        kind = KINDS[name]
        first = trial.scores(kind.simulate, kind.first)
        before = [f"`{name}`", *cells(name, first), *trial.warned(first.is_ill_advised.mean())]
        if not kind.remedies:
            yield [*before, "None is known"]
        for remedy, changes in list(kind.remedies.items())[: 1 if trial.diagnostics else None]:
            try:
                yield [*before, remedy, *cells(name, trial.scores(kind.simulate, {**kind.first, **changes}))]
            except CpueError as error:
                yield [*before, remedy, f"Refused: {error}"]
            before = [""] * len(before)


def cost_rows(trial: Trial, names: Sequence[str]) -> Iterator[Row]:
    yield ["Needless remedy", "A sound fleet like", "Error in trend", "Coverage", "Width of interval"]
    for name in names:
        kind = KINDS[name]
        for remedy, changes in kind.remedies.items():
            keywords = {**kind.first, **changes}
            if keywords == FIRST:  # the remedy only undoes a poor choice
                continue
            plain = trial.scores(kind.control, kind.first)
            try:
                treated = trial.scores(kind.control, keywords)
            except CpueError as error:
                yield [remedy, f"`{name}`", f"Refused: {error}"]
            else:
                yield [remedy, f"`{name}`", *accuracy(treated), f"× {treated.widths.mean() / plain.widths.mean():.2f}"]


def sound_rows(trial: Trial) -> Iterator[Row]:
    yield ["Sound fleet", "Family", "Error in trend", "Coverage", *trial.heading("Warned"), *trial.heading("Of")]
    for name, (simulate, families) in SOUND.items():
        for family in families:
            scores = trial.scores(simulate, {**FIRST, "family": family})
            kinds = ", ".join(f"`{kind}` ({fleets})" for kind, fleets in scores.fleets_by_warning.most_common())
            yield [name, family, *accuracy(scores), *trial.warned(scores.share_warned), *trial.heading(kinds)]


def print_table(rows: Iterator[Row]) -> None:
    """Each row is printed as soon as it is made. The first is the heading."""
    heading = next(rows)
    print(f"| {' | '.join(heading)} |\n{'|---' * len(heading)}|")
    for row in rows:
        print(f"| {' | '.join(row + [''] * (len(heading) - len(row)))} |", flush=True)
    print()


def main() -> None:
    choices = [*KINDS, "sound"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--fleets", type=int, default=20, help="of each kind")
    parser.add_argument("--no-diagnostics", action="store_true", help="every remedy and its cost, but no warnings")
    parser.add_argument("kinds", nargs="*", metavar="KIND", help=f"all, or only some of: {', '.join(choices)}")
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.kinds if name not in choices]:
        parser.error(f"there is no kind called {', '.join(unknown)}. Choose from {', '.join(choices)}.")
    if arguments.fleets < 1:
        parser.error("--fleets must be at least 1.")
    chosen = arguments.kinds or choices
    trial = Trial(arguments.fleets, diagnostics=not arguments.no_diagnostics)
    if names := [name for name in chosen if name in KINDS]:
        print_table(misleading_rows(trial, names))
        if not trial.diagnostics:
            print_table(cost_rows(trial, names))
    if "sound" in chosen:
        print_table(sound_rows(trial))


if __name__ == "__main__":
    main()
