"""The tables that hold accepted indices and their bridges. No refresh touches them."""

from dataclasses import replace

from warehouse.store.schema import Column, Table, declare

KEPT = "accepted"  # the schema of the records, and of the results that have no public table
LABEL = ("text", "The name that was given to `cpue accept`.")
ANALYSIS = ("text", "The model's name in cpue.toml.")
POSITION = ("integer", "The step's place, from 1.")
CAUSE = (
    "text",
    "software, revised records, removed records, late records, new years, core fleet, settings or terms.",
)

ACCEPTANCE = declare(
    "results.acceptance",
    "One row per label and model that was accepted under it.",
    label=LABEL,
    analysis=ANALYSIS,
    position=("integer", "Later acceptances have higher numbers."),
    accepted_at=("timestamp", "When, in UTC."),
    run_id=("integer", "The fit, whose row of results.run has its settings, source files and versions."),
    project_settings=("text", "Every setting that shapes the marts, defaults included, as JSON."),
    settings_file=("text", "cpue.toml, as it was written."),
    model_files=("text", "The text of any files that the model reads itself, such as a mesh, as JSON."),
    code=("text", "Fingerprint of the code that fitted it."),
    data=("text", "Fingerprint of the sources and their grooming."),
    kept_tables=("text", "The tables of the schema `accepted` that hold its records, as JSON."),
    records=("count", "The records that it could have used, in the core fleet or not."),
)
ACCEPTED_SERIES = declare(
    "results.accepted_series",
    "One row per accepted series and year, as marts.abundance_index had it. It is named MODEL@LABEL.",
    label=LABEL,
    analysis=ANALYSIS,
    series=("text", "MODEL@LABEL, or MODEL@LABEL:LEVEL."),
    kind=("text", "cpue or survey."),
    species=("text", "The species."),
    year=("integer", "The year."),
    value=("number", "The index."),
    cv=("number", "Its coefficient of variation."),
    measure=("text", "weight or number."),
    year_basis=("text", "fishing or calendar."),
    season_start=("number", "The share of the year gone when the observations began."),
    season_end=("number", "The share gone when they ended."),
    survey=("text", "The survey whose stations were modelled, if any."),
    level=("text", "The level of the model's `by`; null for its whole index."),
)
BRIDGE = declare(
    "results.bridge",
    "One row per model, label, cause and accepted year. A year's rows sum to the change since that acceptance. They "
    "are removed when the model is fitted again.",
    analysis=ANALYSIS,
    label=LABEL,
    position=POSITION,
    cause=CAUSE,
    fishing_year=("integer", "A year that both the accepted index and today's have."),
    log_change=("number", "The change in the log of the index, which is centred on those years."),
)
BRIDGE_STEP = declare(
    "results.bridge_step",
    "One row per model, label and cause: how large that step of results.bridge is, and what lies behind it.",
    analysis=ANALYSIS,
    label=LABEL,
    position=POSITION,
    cause=CAUSE,
    state=("text", "unchanged, fitted, or failed. The change of a step that failed is counted in the next."),
    records=("count", "The modelled records that it changes, adds or removes."),
    largest_change=("number", "The largest change of the index in any year, as a share."),
    fishing_year=("integer", "That year."),
    trend_change=("number", "The change in the index's trend, as a share."),
    explanation=("text", "The vessels, files and settings behind it."),
    pieces=("text", "Its words as JSON, from which the report writes its own."),
    inputs=("text", "Fingerprint of the fit, the marts and the code that it was worked out from."),
)
PUBLIC_NAMES = {"cpue_index": "accepted_index", "finding": "accepted_finding"}


def accepted_of(table: Table) -> Table:
    """The table that keeps the accepted rows of a result table."""
    doc = f"One row per label and row of results.{table.name}, as it was when its model was accepted."
    kept = replace(table, doc=doc, columns=(Column("label", *LABEL), *table.columns))
    return replace(kept, name=PUBLIC_NAMES[table.name]) if table.name in PUBLIC_NAMES else replace(kept, schema=KEPT)
