"""Takes the ids of vessels and records out of the sentences that a stress test writes."""

import re
from collections.abc import Mapping

from analysis.standardisation.diagnostics.variants import quoted

VESSEL = re.compile(r"(?<=^Without vessel )“.*”(?=, which matters most)")
RECORD = re.compile(r"(?<=, above all )record “.*”(?=, the index changes)")


def without_ids(sentence: str, vessel_labels: Mapping[str, str]) -> str:
    def label(found: re.Match[str]) -> str:
        return next((own for vessel, own in vessel_labels.items() if quoted(vessel) == found[0]), "(no label)")

    return RECORD.sub("one that results.stress_test names", VESSEL.sub(label, sentence))
