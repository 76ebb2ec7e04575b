"""What cpue.toml says about the report, kept in the warehouse so that the report can be made from that alone."""

from analysis.report.base_cases import LIKE, like_rows
from analysis.report.members import MEMBER, member_rows
from analysis.stored import Reader
from warehouse.build.config_tables import write_config
from warehouse.paths import ProjectPaths
from warehouse.settings import Analysis, Settings
from warehouse.settings.report import Report
from warehouse.store.database import connect, transaction
from warehouse.store.schema import declare

REPORT = declare(
    "config.report",
    "One row, with the settings of the report.",
    title=("text", "Its title."),
    confidential=("boolean", "Whether vessels are anonymous and small cells suppressed."),
    min_vessels=("integer", "The fewest vessels in a cell that is shown."),
    public_covariates=("texts", "Category covariates whose levels may be named."),
    split_years=("boolean", "Whether fishing years read 1989–90; null to go by the records' dates."),
)
RELATIONSHIP = declare(
    "config.relationship",
    "One row per model whose analyst has said how its CPUE is assumed to relate to abundance.",
    analysis=("text", "The model."),
    relationship=("text", "The analyst's words."),
)


def read_preferences(reader: Reader) -> tuple[Report, dict[str, str]]:
    """The settings under `[report]` and each model's `relationship`, with defaults for any that are not stored."""
    if not reader.has("config.report"):
        return Report(), {}
    (row,) = reader.rows("config.report")
    relationships = {each["analysis"]: each["relationship"] for each in reader.config(RELATIONSHIP)}
    return Report(**{name: row[name] for name in REPORT.names if name in row}), relationships


def store_preferences(project: ProjectPaths, settings: Settings, analyses: dict[str, Analysis]) -> None:
    """Copy the preferences in cpue.toml to the warehouse, which is opened for writing only if they differ."""
    words = {
        name: text for name, analysis in analyses.items() if (text := getattr(analysis.options, "relationship", ""))
    }
    models = {MEMBER: member_rows(analyses.values()), LIKE: like_rows(analyses.values())}
    with connect(project.database) as con:
        reader = Reader(con)
        (report, relationships), stored = read_preferences(reader), {table: reader.config(table) for table in models}
    if (report.model_dump(), relationships, stored) != (settings.report.model_dump(), words, models):
        with connect(project.database, write=True) as con, transaction(con):
            rows = [{"analysis": name, "relationship": text} for name, text in words.items()]
            write_config(con, {REPORT: [settings.report.model_dump()], RELATIONSHIP: rows, **models})
