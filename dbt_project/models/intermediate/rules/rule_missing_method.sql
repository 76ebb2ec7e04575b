-- The query is in macros/missing_codes.sql.
{{ fill_from_trip('missing_method', 'method') }}
