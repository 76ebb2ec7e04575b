"""The result table of the checks on an index."""

from warehouse.store.results import result_table

TRUST_CHECK = result_table(
    "trust_check",
    "One row per model and check of whether its index can be trusted (Dunn et al. 2000, Table 5).",
    check_name=("text", "The check."),
    part=("text", "data, fit or validation."),
    value=("number", "What was measured; null if the data for it are not there."),
    limit_value=("number", "The limit; null if the value is beyond the usual one and the model allows for that."),
    limit_is=("text", "minimum or maximum."),
    is_ok=("boolean", "Whether the value is within the limit; null if it could not be measured."),
    explanation=("text", "What the value means, in a sentence."),
)
