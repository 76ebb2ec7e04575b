"""What an expression may be made of. Each gives the same answer for the same record, wherever and whenever it runs.

These are lists of what is allowed, so that a function that a later DuckDB adds is refused until it has been looked at.
"""

# As DuckDB's parser names them.
NODES = {"COLUMN_REF", "CONSTANT", "FUNCTION", "OPERATOR", "COMPARISON", "CONJUNCTION", "BETWEEN", "CASE", "CAST"}

FUNCTIONS = {
    "Numbers": "abs ceil ceiling exp floor ln log log10 log2 mod pi pow power round sign sqrt trunc",
    "Angles": "acos asin atan atan2 cos degrees radians sin tan",
    "Choices": "coalesce greatest if ifnull isfinite isnan least nullif",
    "Text": "concat concat_ws contains ends_with left length lower lpad ltrim position regexp_extract "
    "regexp_full_match regexp_matches regexp_replace replace right rpad rtrim split_part starts_with strpos substr "
    "substring trim upper",
    "Dates": "date_diff date_part date_trunc datediff day dayname dayofmonth dayofweek dayofyear epoch hour isodow "
    "last_day make_date minute month monthname quarter strftime week weekofyear year",
}
# The parser turns these into functions too: arithmetic, `like`, and `interval`.
OPERATORS = "+ - * / // % ** ^ || ~~ !~~ ~~* !~~* to_years to_months to_weeks to_days to_hours to_minutes to_seconds"
FUNCTION_NAMES = {name for names in (*FUNCTIONS.values(), OPERATORS) for name in names.split()}

# DuckDB's types, and the type of the column that each makes.
COLUMN_TYPES = {
    "BOOLEAN": "boolean",
    "VARCHAR": "text",
    **dict.fromkeys(("TINYINT", "SMALLINT", "INTEGER", "BIGINT", "HUGEINT"), "count"),
    **dict.fromkeys(("FLOAT", "DOUBLE", "DECIMAL"), "number"),
    **dict.fromkeys(("DATE", "TIMESTAMP"), "timestamp"),
}
CASTS = {*COLUMN_TYPES, "INTERVAL", "TIME"}  # none that depends on the time zone
