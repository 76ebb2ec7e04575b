"""The settings, software and files behind the report. This section alone names settings as cpue.toml spells them."""

import json
from collections.abc import Collection, Iterator
from functools import partial

from analysis.document import Block, Items, Section, Tabulation
from analysis.report.confidentiality.level_series import LevelScreen
from analysis.report.confidentiality.names import labelled_files, public_settings
from analysis.report.confidentiality.screen import Screen
from analysis.report.page import PROVENANCE
from analysis.stored import Reader


def _runs(reader: Reader, screen: Screen, stale: Collection[str]) -> Iterator[Block]:
    statuses = reader.table("results.analysis_status")
    fits = reader.table("results.run").select("run_id", "fitted_at", "seed", "settings", "versions")
    columns = ["analysis", "kind", "status", "fitted_at", "seed", "settings", "versions"]
    joined = statuses.left_join(fits, "run_id").select(columns).rename(fitted_at_utc="fitted_at")
    runs = reader.frame(joined.order_by("analysis"))
    runs.loc[runs.analysis.isin(list(stale)), "status"] = "stale"
    if screen.report.confidential:
        renamed = LevelScreen.of(reader, screen).renamed
        runs["settings"] = runs.settings.map(partial(public_settings, renamed=renamed), na_action="ignore")
    versions = {", ".join(map(" ".join, json.loads(text).items())) for text in runs.versions.dropna()}
    yield Items([f"Fitted with {text}." for text in sorted(versions)])
    caption = "Each analysis, and the settings of the fit that the warehouse holds."
    yield Tabulation("runs", runs, caption, ("versions",))


def _sources(reader: Reader, is_confidential: bool) -> Tabulation:
    files = reader.read("raw.source_file").sort_values("file_id", ignore_index=True)
    caption = "The source files."
    if is_confidential:
        files = labelled_files(reader).assign(source_file=lambda files: files.label)
        caption += " Their names are withheld. The analyst has the key, from `cpue query file_labels`."
    return Tabulation("sources", files[["source_table", "source_file", "rows_loaded", "sha256"]], caption)


def provenance(reader: Reader, screen: Screen, stale: Collection[str]) -> Section:
    """`stale` names the analyses that are stored as current but are not."""
    blocks = [*_runs(reader, screen, stale), _sources(reader, screen.report.confidential)]
    return Section("Provenance", blocks, "provenance", target=PROVENANCE)
