"""A bound that was found in the records is a catch, and perhaps one vessel's. Its remedy states it, so is reworded."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from warehouse.findings import Finding, Private, Text

STATE_A_BOUND = {"catch_limit", "trip_limit", "short_lists", "small_catches_missing"}
PUBLIC_REMEDY = "Set `censor` in the model, as results.finding advises."


def without_bounds(findings: Sequence[Finding]) -> list[Finding]:
    return [replace(own, remedy=PUBLIC_REMEDY) if own.kind in STATE_A_BOUND else own for own in findings]


def with_private_bounds(pieces: Mapping[str, Text], findings: Sequence[Finding]) -> dict[str, Text]:
    """The pieces of a model's sentences. Those of a stress test that warns end with its finding's remedy."""
    remedies = {f" {finding.remedy}" for finding in findings if finding.kind in STATE_A_BOUND}
    return {
        sentence: tuple(
            Private(piece, f" {PUBLIC_REMEDY}") if isinstance(piece, str) and piece in remedies else piece
            for piece in text
        )
        for sentence, text in pieces.items()
    }
