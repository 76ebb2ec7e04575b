"""The demo project: simulated source files and a cpue.toml."""

from warehouse.errors import SettingsError
from warehouse.project import Project
from warehouse.simulation.fleet import simulate_fleet

SETTINGS = """\
# The cpue demo. Every record is simulated; data/true_abundance.csv holds the truth.

[[source]]
table = "effort"
path = "data/tows.csv"
catch_columns = { HAK = "HAK", HOK = "HOK", LIN = "LIN" }

[fishery.hake]
species = "HAK"
core = { catch_share = 0.8, consecutive_years = 3 }

[model.hake_lognormal]
fishery = "hake"
candidates = ["vessel_id", "month", "stat_area", "target_species", "poly(bottom_depth_m, 3)", "log(distance_nm)"]
"""


def write_demo(project: Project) -> None:
    """Write the demo, or leave one that is already there, with any edits. Nothing else is ever overwritten."""
    data = project.root / "data"
    if project.settings_file.exists() and project.settings_file.read_bytes().startswith(SETTINGS[:16].encode()):
        return
    if project.settings_file.exists() or project.database.exists() or data.exists():
        raise SettingsError(f"{project.root} already holds a project. Give `cpue demo` a new folder.")
    data.mkdir(parents=True)
    fleet = simulate_fleet()
    fleet.tows.drop(columns="fishing_year").to_csv(data / "tows.csv", index=False)
    fleet.abundance.to_csv(data / "true_abundance.csv")
    project.settings_file.write_text(SETTINGS, encoding="utf-8")
