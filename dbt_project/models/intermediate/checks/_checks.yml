# The counts from which warehouse/checks makes its findings. The thresholds and the words are there.
models:
  - name: int_checked_fishery
    description: >
      One row per fishery, with its filter as it applies before grooming. A project with no fishery has one row that
      keeps everything.
    columns:  # and the filter's columns of config.fishery
      - &checked_fishery
        name: fishery
        description: The fishery's name. Null in a project with none, where all the effort is checked.
      - {name: species_list, description: The fishery's species.}
      - {name: uses_landings, description: Whether the landings of those species are checked too.}

  - name: int_ungroomed_event
    description: >
      One row per fishery and effort row that it would have had but for grooming. A blank passes every filter, since
      the row may belong.
    columns:
      - *checked_fishery
      - {name: species_list, description: The fishery's species.}
      - {name: record_id, description: '{{ doc("record_id") }}'}
      - {name: event_id, description: '{{ doc("event_id") }}'}
      - {name: vessel_id, description: '{{ doc("vessel_id") }}'}
      - {name: fishing_year, description: '{{ doc("fishing_year") }}'}
      - {name: source_file, description: '{{ doc("source_file") }}'}

  - name: int_ungroomed_tally
    description: >
      One row per fishery, table, file, year and vessel, with the rows that the fishery draws on before grooming: its
      effort, the catches of its species, and their landings if it uses those.
    columns:
      - *checked_fishery
      - {name: source_table, description: '{{ doc("source_table") }}'}
      - {name: source_file, description: '{{ doc("source_file") }}'}
      - {name: fishing_year, description: "Null for catches, and where the date is missing or impossible."}
      - {name: vessel_id, description: Null for catches and landings.}
      - {name: records, description: The number of rows.}

  - name: int_overlap
    description: One row per row of effort or catch that was dropped because a later file repeats it unchanged.
    columns:
      - {name: record_id, description: '{{ doc("record_id") }}'}

  - name: int_rule_tally
    description: >
      One row per fishery, table, grooming rule, year and vessel, with the records on which the rule acted. An act on a
      catch of the fishery's species counts against its event.
    columns:
      - *checked_fishery
      - {name: source_table, description: effort or landing.}
      - {name: rule, description: "The grooming rule, or `unreadable` for a value in raw.rejected."}
      - {name: fishing_year, description: '{{ doc("fishing_year") }}'}
      - {name: vessel_id, description: Null for landings.}
      - {name: records, description: The records on which it acted.}
      - {name: dropped, description: Those of them that it dropped.}
      - {name: actions, description: What it did to them.}
      - {name: column_names, description: The columns in which it acted.}

  - name: int_undated_tally
    description: One row per fishery, rule and year, with the effort rows that were lost for their date or layout.
    columns:
      - *checked_fishery
      - {name: rule, description: "missing_date, impossible_date, or `unreadable` for a row that was set aside."}
      - {name: written_year, description: "The calendar year in the rows' text, if one can be found."}
      - {name: records, description: The number of rows.}

  - name: int_unit_tally
    description: One row per fishery, column and unit, with the records that the rule unit_change flagged.
    columns:
      - *checked_fishery
      - {name: column_name, description: The measure.}
      - {name: unit, description: The unit that it seems to be in.}
      - {name: ratio, description: The median ratio of these values to those of like records.}
      - {name: records, description: The number of records.}
      - {name: files, description: Their files.}
      - {name: years, description: Their fishing years.}
      - {name: vessels, description: Their vessels.}

  - name: int_gap_tally
    description: One row per fishery, year and thing that it needs and its records may lack. For a catch, also per file.
    columns:
      - {name: fishery, description: '{{ doc("fishery") }}'}
      - name: lacking
        description: >
          month, for a months filter. day or vessel, for vessel days. measure, where the catch is reported only in the
          other one. catch column, where a catch is zero because the file has no column for the species.
      - {name: fishing_year, description: '{{ doc("fishing_year") }}'}
      - {name: source_file, description: "The effort file, for a measure or a catch column."}
      - {name: records, description: The records that lack it.}
      - {name: out_of, description: "For a month, day or vessel, all the events that pass the fishery's other filters."}

  - name: int_unmeasured_tally
    description: One row per fishery and year, where any fish were counted.
    columns:
      - {name: fishery, description: '{{ doc("fishery") }}'}
      - {name: fishing_year, description: '{{ doc("fishing_year") }}'}
      - {name: unmeasured, description: Records whose catch is known only in the measure that the fishery does not use.}
      - {name: measured, description: Records with a known catch above zero.}
      - {name: zeros, description: Records that caught nothing.}

  - name: int_table_tally
    description: One row per count that concerns whole tables, whatever their fisheries.
    columns:
      - name: tally
        description: >
          rule: the rows of a table that a rule changed or dropped. overlap: those that a later file repeats unchanged.
          revision: the events that a later file revised or replaced.
          not replaced: events with no day, which may lie in a span that is replaced. no month: a file's rows
          that have only a calendar year. no year: groomed events with no fishing year.
      - {name: rule, description: '{{ doc("rule") }}'}
      - {name: source_table, description: '{{ doc("source_table") }}'}
      - {name: column_name, description: The column in which the rule acted most often.}
      - {name: records, description: The count.}
      - {name: out_of, description: "For a rule, the rows of the table, without those that repeat by design."}
      - {name: years, description: "Their fishing years or, with no month, their calendar years."}
      - {name: files, description: "Their files. For a revision, those whose rows were dropped."}
      - {name: revising_files, description: "For a revision, every effort file that has a revised event."}

  - name: int_station_tally
    description: One row per survey and year, with the stations that are used and those that each `width` would use.
    columns:
      - {name: survey, description: '{{ doc("survey") }}'}
      - {name: year, description: '{{ doc("year") }}'}
      - {name: used, description: The stations that are used.}
      - {name: gained_by_doors, description: Those with no swept area that door spread would give one.}
      - {name: gained_by_wings, description: Those with no swept area that wing spread would give one.}
      - {name: lost_by_doors, description: "Those that are used, and would have no swept area by door spread."}
      - {name: lost_by_wings, description: "Those that are used, and would have no swept area by wing spread."}

  - name: int_list_tally
    description: One row per fishery of single events and estimated catches, year, form and number of species listed.
    columns:
      - {name: fishery, description: '{{ doc("fishery") }}'}
      - {name: fishing_year, description: '{{ doc("fishing_year") }}'}
      - {name: form_type, description: '{{ doc("form_type") }}'}
      - {name: species_listed, description: "The species that an event caught, before any `top_species`."}
      - {name: records, description: The records that list so many.}

  - name: int_species_tally
    description: One row per fishery, year, form and species of species_mix.
    columns:
      - {name: fishery, description: '{{ doc("fishery") }}'}
      - {name: fishing_year, description: '{{ doc("fishing_year") }}'}
      - {name: form_type, description: '{{ doc("form_type") }}'}
      - {name: species, description: '{{ doc("species") }}'}
      - {name: records, description: The records that caught it.}
      - {name: amount, description: "Their known catch of it, in kg or, if the fishery reads only counts, in fish."}

  - name: int_rank_tally
    description: One row per fishery, year, form and place that the fishery's species takes in a record's list.
    columns:
      - {name: fishery, description: '{{ doc("fishery") }}'}
      - {name: fishing_year, description: '{{ doc("fishing_year") }}'}
      - {name: form_type, description: '{{ doc("form_type") }}'}
      - {name: species_rank, description: "The place, from 1 for the largest catch."}
      - {name: records, description: The records in which one of the fishery's species takes that place.}
