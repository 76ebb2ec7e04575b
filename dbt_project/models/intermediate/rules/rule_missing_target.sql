{{ code_from_trip('missing_target', 'target_species') }}
