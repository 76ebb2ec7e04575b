"""The result tables of the checks on an index."""

from warehouse.store.results import result_table
from warehouse.store.schema import declare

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
SERIES_CHECK = declare(
    "results.series_check",
    "One row per loaded series, species and check that needs only an index. Series at age or of kind model have none.",
    series=("text", "The series."),
    stock=("text", "Its stock."),
    species=("text", "Its species."),
    kind=("text", "cpue or survey; null if it was not given."),
    check_name=("text", "years, largest_jump or survey_agreement."),
    value=("number", "What was measured; null if the data for it are not there."),
    limit_value=("number", "The limit."),
    limit_is=("text", "minimum or maximum."),
    is_ok=("boolean", "Whether the value is within the limit; null if it could not be measured."),
    explanation=("text", "What the value means, in a sentence."),
)
