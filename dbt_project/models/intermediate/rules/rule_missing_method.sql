{{ code_from_trip('missing_method', 'method') }}
