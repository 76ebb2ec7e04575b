"""Where things are: the user's project folder, and the files that ship with the package."""

from dataclasses import dataclass
from pathlib import Path

PACKAGE = Path(__file__).resolve().parent


def shipped(name: str) -> Path:
    """`dbt_project` or `sql`: inside the package when installed, beside it in a checkout."""
    return PACKAGE / name if (PACKAGE / name).is_dir() else PACKAGE.parent / name


@dataclass(frozen=True)
class ProjectPaths:
    """A folder with a cpue.toml."""

    root: Path

    @classmethod
    def at(cls, folder: str | Path) -> "ProjectPaths":
        return cls(Path(folder).expanduser().resolve())

    @property
    def settings_file(self) -> Path:
        return self.root / "cpue.toml"

    @property
    def database(self) -> Path:
        return self.root / "warehouse.duckdb"

    @property
    def output(self) -> Path:
        return self.root / "output"

    @property
    def analyst_page(self) -> Path:
        """It names vessels, so is kept out of `output`, which is handed on."""
        return self.root / "confidential" / "analyst.html"

    @property
    def spark(self) -> Path:
        """The marts' files, when Spark is the engine."""
        return self.root / "warehouse.spark"

    @property
    def scratch(self) -> Path:
        """Caches, dbt's logs and builds in progress. Safe to delete between commands."""
        return self.root / ".cpue"
