"""A finished report, as each format takes it."""

import hashlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from warehouse.store.fingerprints import fingerprint

Node = dict[str, Any]  # as `Page.node` makes it


@dataclass(frozen=True)
class Edition:
    title: str
    made: str
    statement: str  # of what is withheld
    nodes: list[Node]
    folder: Path
    figures: list[str]  # within the folder, without their endings
    confidentiality: dict[str, Any]  # the settings that say what is withheld

    def image(self, figure: str) -> bytes:
        return (self.folder / f"{figure}.png").read_bytes()

    def fingerprint(self) -> str:
        """Of all that a reader sees, but for the time at which it was made."""
        images = [hashlib.sha256(self.image(figure)).hexdigest() for figure in self.figures]
        return fingerprint(self.title, self.statement, self.nodes, images)
