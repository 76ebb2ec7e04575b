"""Files are often named for a vessel or a skipper, and settings may list them. A report gives these instead."""

import json
import re
from collections.abc import Callable, Iterable
from typing import Any

import pandas as pd

from analysis.standardisation.settings import PLACE
from analysis.stored import Reader
from warehouse.build.config_tables import RULE, rules_in_order
from warehouse.settings.variables import RESERVED_NAMES

WITHHELD = "withheld"


def labelled_files(reader: Reader) -> pd.DataFrame:
    """raw.source_file with a `label`, as in sql/file_labels.sql. The order of checksums says nothing of the names."""
    files = reader.read("raw.source_file").sort_values(["sha256", "file_id"], ignore_index=True)
    return files.assign(label=[f"File {number}" for number in range(1, len(files) + 1)])


def file_labels(reader: Reader) -> dict[str, str]:
    """What to call each file that is loaded, or that was when some analysis was fitted."""
    earlier = (name for run in reader.rows("results.run") for name in json.loads(run["source_files"] or "{}"))
    files = labelled_files(reader)
    return dict.fromkeys(earlier, "a file") | dict(zip(files.source_file, files.label, strict=True))


def with_labels(sentences: Iterable[str], labels: dict[str, str]) -> list[str]:
    """Sentences with each name's label in its place."""
    if not labels:
        return list(sentences)
    names = "|".join(map(re.escape, sorted(labels, key=len, reverse=True)))
    return [re.sub(rf"(?<!\w)(?:{names})(?!\w)", lambda name: labels[name[0]], sentence) for sentence in sentences]


def rule_labels(reader: Reader) -> dict[str, str]:
    """A project's own rules are named for their files, so are numbered in their order in config.grooming_rule."""
    ours = rules_in_order()
    own = (row["rule"] for row in reader.config(RULE) if row["rule"] not in ours)
    return {rule: f"own_rule_{number}" for number, rule in enumerate(own, 1)}


def labels_in_warnings(reader: Reader) -> dict[str, str]:
    """What stands for each file, and for each of the project's own rules, as warnings write them."""
    labels = file_labels(reader)
    for rule, label in rule_labels(reader).items():
        labels |= {f"rule {rule}": f"rule {label}", f"models/rules/{rule}.sql": f"the file of {label}"}
    return labels


def public_settings(stored: str, renamed: Callable[[Any], Any] = lambda settings: settings) -> str:
    """An analysis's settings, as JSON, without a mesh's files or any levels that may be vessels or people."""
    settings = renamed(json.loads(stored))
    if (settings.get("spatial") or {}).get("mesh"):
        settings["spatial"]["mesh"] = WITHHELD
    if (weights := settings.get("area_weights")) and weights.get("km2") and weights.get("by") not in PLACE:
        weights["km2"] = WITHHELD
    if at := settings.get("at"):
        settings["at"] = {
            name: value if name in RESERVED_NAMES and not name.endswith("_id") else WITHHELD
            for name, value in at.items()
        }
    return json.dumps(settings)
