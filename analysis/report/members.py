"""Which models a fishery's `each` made. It is kept in the warehouse, since a skipped model has no fit to say so."""

from collections.abc import Iterable

from analysis.stored import Reader, Row
from warehouse.settings import Analysis
from warehouse.store.schema import declare

MEMBER = declare(
    "config.model_member",
    "One row per model that a fishery's `each` made.",
    position=("integer", "Order in cpue.toml."),
    analysis=("text", "The model."),
    block=("text", "The [model] section that it was made from."),
    label=("text", "What tells it from that section's other members."),
)


def member_rows(analyses: Iterable[Analysis]) -> list[Row]:
    """The rows of config.model_member."""
    members = (analysis for analysis in analyses if analysis.block is not None)
    return [
        {"position": position, "analysis": member.name, "block": member.block, "label": member.label}
        for position, member in enumerate(members, 1)
    ]


def read_blocks(reader: Reader) -> dict[str, dict[str, str]]:
    """For each [model] section that has members, the name of the model that has each label."""
    blocks: dict[str, dict[str, str]] = {}
    for row in reader.config(MEMBER):
        blocks.setdefault(row["block"], {})[row["label"]] = row["analysis"]
    return blocks
