{{ code_from_trip('missing_area', 'stat_area') }}
