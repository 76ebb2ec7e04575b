"""Projects with so few rows that their time is nearly all overhead: the tutorial's, and a simulated stock."""

import re
import shutil
from pathlib import Path

from benchmarks.processes import run
from benchmarks.stock import simulate_stock

LOGBOOK = Path(__file__).resolve().parents[1] / "examples" / "tutorial" / "logbook.csv"
STOCK = """\
source = [
    { table = "annual_catch", path = "catches.csv", constants = { stock = "SIM" } },
    { table = "index", path = "indices.csv" },
]
production.deterministic = { stock = "SIM", index = "cpue" }
production.state_space = { stock = "SIM", index = "cpue", method = "state-space" }
"""


def write_tutorial(folder: Path, cpue: str) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    run([cpue, "init", folder, "--from", shutil.copy(LOGBOOK, folder)])


def change_core_rule(folder: Path) -> None:
    path = folder / "cpue.toml"
    settings = re.sub(r"(?m)^core\b.*\n", "", path.read_text(encoding="utf-8"))
    rule = "[fishery.hake]\ncore = { catch_share = 0.7, consecutive_years = 2 }"
    path.write_text(settings.replace("[fishery.hake]", rule), encoding="utf-8")


def change_model(folder: Path) -> None:
    """Another family, so that the model is fitted and reported again."""
    path = folder / "cpue.toml"
    settings = path.read_text(encoding="utf-8").replace('family = "delta-lognormal"', 'family = "delta-gamma"')
    path.write_text(settings, encoding="utf-8")


def write_stock(folder: Path, cpue: str) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    stock = simulate_stock(seed=1)
    stock.catches.to_csv(folder / "catches.csv", index=False)
    stock.indices.to_csv(folder / "indices.csv", index=False)
    (folder / "cpue.toml").write_text(STOCK, encoding="utf-8")
    run([cpue, "refresh", "--project", folder])
