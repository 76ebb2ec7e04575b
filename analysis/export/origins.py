"""What each exported series came from."""

import json
from dataclasses import dataclass

from duckdb import DuckDBPyConnection

from warehouse.errors import listing
from warehouse.store.results import RUN, standings

SURVEY_TABLES = ("survey_station", "survey_catch", "survey_stratum")
CHECKSUM_LENGTH = 12


@dataclass(frozen=True)
class Origin:
    """An export of the series is out of date whenever its `model` is, or the marts are and it `follows_marts`."""

    series: str
    words: str  # that name no file or vessel
    model: str | None = None
    follows_marts: bool = True


def of_model(con: DuckDBPyConnection, series: str, model: str) -> Origin:
    standing = standings(con).get(model)
    runs = con.execute(
        f"select run_id, fitted_at, versions from {RUN.sql} where analysis = ? order by run_id desc limit 1", [model]
    ).fetchall()
    words = f"the model {model}"
    for run_id, fitted_at, versions in runs:
        words += f", run_id {run_id}, fitted {fitted_at:%Y-%m-%d %H:%M} UTC by cpue {json.loads(versions)['cpue']}"
    if standing and standing.status != "current":
        words += f", and {standing.status} when exported"
    return Origin(series, words, model)


def of_files(con: DuckDBPyConnection, series: str, survey: str | None) -> Origin:
    """A survey's stratified biomass or a loaded series has no fit, so is known by the checksums of its files."""
    tables, key = (SURVEY_TABLES, "survey") if survey else (("index",), "series")
    holding = " union ".join(f'select file_id from raw."{table}" where {key} = $1' for table in tables)
    files = con.execute(
        f"select distinct sha256 from raw.source_file where file_id in ({holding}) order by 1", [survey or series]
    ).fetchall()
    words = f"the stratified biomass of the survey {series}" if survey else f"the loaded series {series}"
    if files:
        words += f", from data whose SHA-256 begins {listing((sha256[:CHECKSUM_LENGTH] for (sha256,) in files), 3)}"
    return Origin(series, words)
