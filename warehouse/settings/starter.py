"""`cpue init`: a short cpue.toml to start from."""

from warehouse.errors import SettingsError
from warehouse.paths import ProjectPaths

STARTER = """\
# Edit the path, columns and species below, then type: cpue run
# To have them drafted from your files, use: cpue init DIR --from FILE...

fishing_year_start_month = 10  # a fishing year is named for the year in which it ends

[[source]]
table = "effort"        # one row per tow, set or day
path = "data/tows.csv"  # relative to this file; may be a glob
# A file needs only a date or a year, and a catch. Map the headers that differ from our names:
# columns = { start_time = "Date", vessel_id = "Boat", duration_h = "Minutes" }
# A date in parts is start_time = ["Year", "Month", "Day"], and a year alone is fishing_year = "Year".
# units = { duration_h = "min" }
catch_columns = { HAK = "hake_kg" }  # species = header; count_columns for numbers of fish; or a catch file, as below

# [[source]]
# table = "catch"       # event_id, species, and catch_kg or catch_count
# path = "data/catch.csv"

[fishery.hake]
species = "HAK"
# years = [1990, 2001]
core = { catch_share = 0.8, consecutive_years = 3 }  # remove to keep all vessels

[model.hake_lognormal]
fishery = "hake"
family = "lognormal"
# per = "duration_h"    # absent: catch per record
candidates = ["vessel_id", "month"]  # try also "stat_area", "poly(bottom_depth_m, 3)"
# relationship = "Why this CPUE should track abundance, in your own words, for the report."
"""


def require_no_settings(project: ProjectPaths) -> None:
    if project.settings_file.exists():
        raise SettingsError(f"{project.settings_file} already exists, and was left as it is.")


def write_settings(project: ProjectPaths, text: str) -> None:
    require_no_settings(project)
    project.root.mkdir(parents=True, exist_ok=True)
    project.settings_file.write_text(text, encoding="utf-8")
