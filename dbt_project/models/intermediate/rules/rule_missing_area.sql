-- The query is in macros/missing_codes.sql.
{{ fill_from_trip('missing_area', 'stat_area') }}
