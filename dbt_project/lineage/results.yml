# Made by docs/generate.py. Edit docs/lineage.py, or the descriptions in the code.
sources:
- name: results
  description: What cpue wrote back.
  tables:
  - name: acceptance
    description: One row per label and model that was accepted under it.
    columns:
    - name: label
      description: The name that was given to `cpue accept`.
    - name: analysis
      description: The model's name in cpue.toml.
    - name: position
      description: Later acceptances have higher numbers.
    - name: accepted_at
      description: When, in UTC.
    - name: run_id
      description: The fit, whose row of results.run has its settings, source files and versions.
    - name: project_settings
      description: Every setting that shapes the marts, defaults included, as JSON.
    - name: settings_file
      description: cpue.toml, as it was written.
    - name: model_files
      description: The text of any files that the model reads itself, such as a mesh, as JSON.
    - name: code
      description: Fingerprint of the code that fitted it.
    - name: data
      description: Fingerprint of the sources and their grooming.
    - name: kept_tables
      description: The tables of the schema `accepted` that hold its records, as JSON.
    - name: records
      description: The records that it could have used, in the core fleet or not.
  - name: accepted_finding
    description: One row per label and row of results.finding, as it was when its model was accepted.
    columns:
    - name: label
      description: The name that was given to `cpue accept`.
    - name: analysis
      description: The analysis that it is about. Null for a finding that a refresh made about the data.
    - name: fishery
      description: The fishery that it is about, if any.
    - name: position
      description: Its place among the findings of that analysis, or of the refresh.
    - name: kind
      description: A stable code, such as thin_years.
    - name: severity
      description: 'serious: the index may mislead. caution: read it with care. note: for the record.'
    - name: message
      description: What was found. It may name vessels, records and files.
    - name: public_message
      description: The same in plain words, naming no vessel, person, file, table or setting.
    - name: remedy
      description: What the analyst can try.
    - name: years
      description: The years in which it acts, if they are known.
    - name: largest_change
      description: The largest change of the index in any year, as a share, if it is known.
    - name: trend_change
      description: The change in the index's trend, as a share, if it is known.
    - name: acknowledged
      description: The analyst's reason for accepting it, from `acknowledge`. It is then a note.
    - name: pieces
      description: The message's words, years, columns and vessels as JSON, from which the report writes its own.
  - name: accepted_index
    description: One row per label and row of results.cpue_index, as it was when its model was accepted.
    columns:
    - name: label
      description: The name that was given to `cpue accept`.
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: fishery
      description: The fishery that was modelled.
    - name: fishing_year
      description: Named for the year in which it ends.
    - name: value
      description: The standardised index.
    - name: log_se
      description: Standard error of its logarithm.
    - name: cv
      description: Coefficient of variation, sqrt(exp(log_se²) − 1).
    - name: lower_95
      description: Lower 95% bound.
    - name: upper_95
      description: Upper 95% bound.
    - name: records
      description: Records used in this year.
    - name: vessel_cv
      description: The c.v. when each vessel's records may err together (a jackknife). Null under 3 vessels.
    - name: base_year
      description: The year to which relative_value is scaled.
    - name: relative_value
      description: The index relative to the base year.
    - name: relative_se
      description: Standard error of relative_value (Vignaux & Gilbert 1993, equation 8).
    - name: survey
      description: The survey whose stations were modelled, in place of a fishery.
    - name: species
      description: The species, for a model of a survey.
    - name: measure
      description: For a model of a survey, weight or number. A fishery has its own measure.
    - name: rate
      description: The expected catch for a unit of effort, in kg or fish, at the values in results.reference_value.
    - name: filled_share
      description: With periods or levels, the share of the value from those that had no records.
    - name: advised_cv
      description: 'The c.v. to give an assessment: vessel_cv, or cv where that is null, with the errors that all vessels
        share.'
  - name: analysis_status
    description: One row per analysis, saying whether its results can be relied on.
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: kind
      description: The section of cpue.toml, such as model.
    - name: status
      description: current, stale, failed or skipped.
    - name: message
      description: Why it is not current.
    - name: run_id
      description: The fit whose results the tables hold; null if there has been none.
  - name: area_group
    description: 'One row per model, part and level of a fixed area term: neighbours with like catch rates share a group.'
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: part
      description: 'The records described: positive, binomial (catch or no catch) or all.'
    - name: term
      description: The term, as it was spelt in the settings.
    - name: level
      description: The area.
    - name: area_group
      description: Its group, from 1.
  - name: area_index
    description: One row per model that is summed over space, and year.
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: fishing_year
      description: Named for the year in which it ends.
    - name: total
      description: The sum of km² × expected catch rate. For a survey, kg or numbers of fish.
    - name: total_log_se
      description: Standard error of its logarithm.
    - name: km2
      description: The area summed over.
    - name: unfished_share
      description: The share of the total from areas, or cells, that were not fished that year.
    - name: non_spatial_value
      description: The canonical index of the same terms, with one year effect for all the ground.
    - name: latitude
      description: Of the centre of gravity. This and the next two are null for area weights.
    - name: longitude
      description: Of the centre of gravity. It passes 180 where the ground crosses the date line.
    - name: occupied_km2
      description: The total over the density that the average fish is at.
  - name: beside_index
    description: 'One row per model, series that its `beside` names, and year: the series on the scale of the model''s
      index.'
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: series
      description: The loaded series.
    - name: fishing_year
      description: The year, as it was loaded.
    - name: value
      description: Scaled to the index's geometric mean over the years that they share.
    - name: lower_95
      description: Lower 95% bound, from a lognormal with the series' c.v.; null if it has none.
    - name: upper_95
      description: Upper 95% bound.
    - name: is_shared
      description: Whether the year was used for the scaling.
  - name: box_cox
    description: 'One row per model and power of the positive catch rates: the Box-Cox profile, with the final terms.'
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: part
      description: 'The records described: positive, binomial (catch or no catch) or all.'
    - name: power
      description: 0 is the log, 0.5 the square root, and 1 the rate as it is.
    - name: point
      description: best, lower_95 or upper_95. Null for the grid of powers from −2 to 2.
    - name: log_likelihood_drop
      description: How far the log-likelihood is below that of the best power.
    - name: records
      description: Records used, which are those of distribution_comparison.
  - name: bridge
    description: One row per model, label, cause and accepted year. A year's rows sum to the change since that acceptance.
      They are removed when the model is fitted again.
    columns:
    - name: analysis
      description: The model's name in cpue.toml.
    - name: label
      description: The name that was given to `cpue accept`.
    - name: position
      description: The step's place, from 1.
    - name: cause
      description: software, revised records, removed records, late records, new years, core fleet, settings or terms.
    - name: fishing_year
      description: A year that both the accepted index and today's have.
    - name: log_change
      description: The change in the log of the index, which is centred on those years.
  - name: bridge_step
    description: 'One row per model, label and cause: how large that step of results.bridge is, and what lies behind it.'
    columns:
    - name: analysis
      description: The model's name in cpue.toml.
    - name: label
      description: The name that was given to `cpue accept`.
    - name: position
      description: The step's place, from 1.
    - name: cause
      description: software, revised records, removed records, late records, new years, core fleet, settings or terms.
    - name: state
      description: unchanged, fitted, or failed. The change of a step that failed is counted in the next.
    - name: records
      description: The modelled records that it changes, adds or removes.
    - name: largest_change
      description: The largest change of the index in any year, as a share.
    - name: fishing_year
      description: That year.
    - name: trend_change
      description: The change in the index's trend, as a share.
    - name: explanation
      description: The vessels, files and settings behind it.
    - name: pieces
      description: Its words as JSON, from which the report writes its own.
    - name: inputs
      description: Fingerprint of the fit, the marts and the code that it was worked out from.
  - name: censoring
    description: 'One row per model with `censor`, and year: how much was known of the catches.'
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: fishing_year
      description: Named for the year in which it ends.
    - name: records
      description: The sum of the five counts that follow.
    - name: exact_records
      description: Records whose catch was taken as known.
    - name: below_records
      description: Records whose catch was known only to be under a bound.
    - name: above_records
      description: Records whose catch was known only to be at least a bound, or what a trip had left.
    - name: unbounded_zeros
      description: Zeros that had no bound, which a lognormal or gamma model leaves out.
    - name: after_limit_records
      description: Records left out because their trip had reached its limit.
    - name: unbounded_zero_share
      description: '`unbounded_zeros`, as a share of the records that were not after a limit.'
  - name: cpue_index_history
    description: Every version of results.cpue_index, the latest included.
    columns:
    - name: run_id
      description: The row of results.run that made this.
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: fishery
      description: The fishery that was modelled.
    - name: fishing_year
      description: Named for the year in which it ends.
    - name: value
      description: The standardised index.
    - name: log_se
      description: Standard error of its logarithm.
    - name: cv
      description: Coefficient of variation, sqrt(exp(log_se²) − 1).
    - name: lower_95
      description: Lower 95% bound.
    - name: upper_95
      description: Upper 95% bound.
    - name: records
      description: Records used in this year.
    - name: vessel_cv
      description: The c.v. when each vessel's records may err together (a jackknife). Null under 3 vessels.
    - name: base_year
      description: The year to which relative_value is scaled.
    - name: relative_value
      description: The index relative to the base year.
    - name: relative_se
      description: Standard error of relative_value (Vignaux & Gilbert 1993, equation 8).
    - name: survey
      description: The survey whose stations were modelled, in place of a fishery.
    - name: species
      description: The species, for a model of a survey.
    - name: measure
      description: For a model of a survey, weight or number. A fishery has its own measure.
    - name: rate
      description: The expected catch for a unit of effort, in kg or fish, at the values in results.reference_value.
    - name: filled_share
      description: With periods or levels, the share of the value from those that had no records.
    - name: advised_cv
      description: 'The c.v. to give an assessment: vessel_cv, or cv where that is null, with the errors that all vessels
        share.'
  - name: cpue_q_check
    description: One row per catchability analysis and series of its comparable_cpue (Francis et al. 2001, recommendation
      4).
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: series
      description: The index.
    - name: cpue_type
      description: The name of its list in comparable_cpue.
    - name: species
      description: Its species.
    - name: q
      description: Its catchability, in its own unit of effort.
    - name: comparable_q
      description: That times its factor in q_factors.
    - name: species_ratio
      description: Highest over lowest comparable_q of its type and species. Null if it is the only one.
    - name: is_plausible
      description: Whether that is at most max_q_ratio.
  - name: cv_balance
    description: One row per catchability analysis, kind, adjustment and trial c.v. (Francis et al. 2001, Tables 9 and
      11).
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: kind
      description: The kind of series pooled, or all.
    - name: adjustment
      description: 'default: the c.v. replaces the series'' own. added: it is added to them as squares.'
    - name: cv
      description: The default or added c.v.
    - name: below_minus_2
      description: Series with kappa below −2.
    - name: minus_2_to_0
      description: From −2 to 0.
    - name: zero_to_2
      description: From 0 to 2.
    - name: above_2
      description: Above 2.
    - name: balancing_cv
      description: The c.v. at which the median kappa is zero, so that the signs balance.
  - name: cv_check
    description: One row per catchability analysis and series of at least 4 years.
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: series
      description: The index.
    - name: kind
      description: cpue, survey or model; null if it was not given.
    - name: years
      description: Number of years.
    - name: time_steps
      description: Number of values, where the time step is under a year. Otherwise null.
    - name: median_cv
      description: Median of the c.v.s that the assessment assumed.
    - name: masr
      description: Median absolute standardised residual.
    - name: kappa
      description: Above 2, the c.v.s are too small; below −2, too large.
    - name: verdict
      description: Whether the c.v.s are too small, too large or consistent with the residuals.
    - name: balancing_default_cv
      description: The constant c.v. that makes kappa zero.
    - name: balancing_added_cv
      description: The added c.v. that makes kappa zero; 0 if it is negative already.
  - name: cv_grid
    description: One row per catchability analysis, series, adjustment and trial c.v.
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: series
      description: The index.
    - name: adjustment
      description: 'default: the c.v. replaces the series'' own. added: it is added to them as squares.'
    - name: cv
      description: The default or added c.v.
    - name: kappa
      description: Above 2, the c.v.s are too small; below −2, too large.
  - name: cv_recommendation
    description: One row per catchability analysis, series and year, or period of a year.
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: series
      description: The index.
    - name: year
      description: The year.
    - name: period
      description: The part of the year, where the time step is under a year. Otherwise null.
    - name: cv
      description: The c.v. that the assessment assumed.
    - name: residual
      description: The standardised residual (Francis et al. 2001, Table 1).
    - name: recommended_cv
      description: For CPUE, 0.2. For a survey, 0.2 added to the sampling c.v. Null for other kinds.
    - name: recommended_cv_low
      description: For CPUE, 0.15, the low end of the range. For a survey, as recommended_cv.
  - name: data_change
    description: One row per refresh, source table and year in which records, vessels or catch were gained or lost.
    columns:
    - name: refreshed_at
      description: When, in UTC.
    - name: change_id
      description: 'Identifies the change: a checksum of the sources before and after it.'
    - name: source_table
      description: effort, catch, landing, survey_station, survey_catch, index or annual_catch.
    - name: fishing_year
      description: The fishing year, or the year that a survey or a series gives. Null if it is not known.
    - name: records_before
      description: Records that the year had. Null for catch.
    - name: records_gained
      description: Events, catches of a species, landings, stations or a series' values that are new.
    - name: records_lost
      description: Those that have gone, for any reason. The next five columns add up to it.
    - name: lost_unexplained
      description: Lost for no known reason.
    - name: lost_to_replaces
      description: Lost in the span of a source's `replaces`.
    - name: lost_to_revision
      description: Moved to another year, or left out of a later version of their event.
    - name: lost_to_settings
      description: Left out by a change to a source's settings, such as `keep`.
    - name: lost_with_event
      description: Catches that went with their event or station.
    - name: vessels_gained
      description: For effort, vessels that had no event in the year before the refresh, and have now.
    - name: vessels_lost
      description: For effort, vessels that had an event in the year, and have none now.
    - name: catch_gained_kg
      description: The weight of new catches or landings, and the rises in others.
    - name: catch_lost_kg
      description: The weight of those that have gone, and the falls in others.
    - name: catch_gained_count
      description: The same gains in numbers of fish, where they are counted.
    - name: catch_lost_count
      description: The same losses in numbers of fish.
  - name: density_map
    description: One row per spatial model, year and square as wide as the mesh's spacing.
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: fishing_year
      description: Named for the year in which it ends.
    - name: latitude
      description: Of the square's centre.
    - name: longitude
      description: Of the square's centre. It passes 180 where the ground crosses the date line.
    - name: height_deg
      description: The square's side, in degrees of latitude.
    - name: width_deg
      description: And of longitude.
    - name: records
      description: Number of records.
    - name: vessels
      description: Number of known vessels that caught anything; null if no vessel is known.
    - name: vessels_ever
      description: The same, over all years.
    - name: density
      description: The mean expected catch rate of the grid's cells in the square.
    - name: relative_density
      description: The same, over its mean for all the ground and years.
  - name: distribution_comparison
    description: One row per model and distribution for the positive catches, each fitted with the final terms.
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: part
      description: 'The records described: positive, binomial (catch or no catch) or all.'
    - name: distribution
      description: lognormal, gamma, weibull or log-logistic.
    - name: log_likelihood
      description: On the scale of the catch rate, so that they compare. Null if it did not converge.
    - name: aic
      description: Akaike's information criterion.
    - name: delta_aic
      description: AIC above the best.
    - name: records
      description: 'Records used: all, or 30,000 spread evenly over the range of catches.'
  - name: extreme_year
    description: One row per analysis and survey year.
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: series
      description: The survey.
    - name: year
      description: The year.
    - name: species
      description: Species ranked in the year.
    - name: mean_rank
      description: Mean over species of the year's rank, where 1 is the lowest biomass.
    - name: rank_deviation
      description: Its distance from (years + 1) / 2.
    - name: threshold
      description: A year is extreme if its deviation is above this.
    - name: p_value
      description: The chance that random ranks give some year a deviation this large.
    - name: direction
      description: low, average or high.
  - name: extreme_year_agreement
    description: One row per analysis and outside source that the extreme years are checked against.
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: against
      description: cpue_residuals, or the environmental variable.
    - name: matches
      description: Residuals with the sign of the extreme year, or extreme years that the variable picks out.
    - name: trials
      description: Out of how many.
    - name: expected
      description: 'Matches expected by chance: half, or n² / N.'
    - name: p_value
      description: Two-sided binomial for residuals; the hypergeometric chance of as many for a variable.
  - name: extreme_year_by_series
    description: One row per analysis with other_series, series and survey year (Francis et al. 2001, Figure 6).
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: series
      description: The survey.
    - name: year
      description: The year.
    - name: p_value
      description: The chance that random ranks give some year a deviation this large.
    - name: direction
      description: low, average or high.
  - name: extreme_year_overlap
    description: One row per analysis with other_series, and year that is extreme in any series.
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: year
      description: The year.
    - name: series_surveyed
      description: Series with a survey in the year.
    - name: series_extreme
      description: Those in which it is extreme.
    - name: low_in
      description: The series in which catchability was low.
    - name: high_in
      description: Those in which it was high.
    - name: is_consistent
      description: Whether the extremes are all in one direction. Null if there is only one.
  - name: extreme_year_ratio
    description: One row per analysis and pair of consecutive surveys with an extreme year (Francis et al. 2001, Table
      6).
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: higher_year
      description: The year with the higher mean rank.
    - name: lower_year
      description: The other.
    - name: median_ratio
      description: Median over species of the first year's biomass over the second's.
    - name: species_above_1_5
      description: Species whose ratio is above 1.5.
    - name: species
      description: Species with a positive biomass in both years.
  - name: extreme_year_variant
    description: One row per analysis, variant of Francis et al.'s section 4.4.1, and year.
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: variant
      description: precise_species, mean_deviation or two_groups.
    - name: year
      description: The year.
    - name: deviation
      description: The variant's statistic.
    - name: threshold
      description: A year is extreme if its deviation is above this.
    - name: p_value
      description: The chance that random ranks give some year a deviation this large.
    - name: is_extreme
      description: Whether p_value is at most 0.05.
  - name: finding
    description: One row per finding about an analysis, or about the data at the last refresh.
    columns:
    - name: analysis
      description: The analysis that it is about. Null for a finding that a refresh made about the data.
    - name: fishery
      description: The fishery that it is about, if any.
    - name: position
      description: Its place among the findings of that analysis, or of the refresh.
    - name: kind
      description: A stable code, such as thin_years.
    - name: severity
      description: 'serious: the index may mislead. caution: read it with care. note: for the record.'
    - name: message
      description: What was found. It may name vessels, records and files.
    - name: public_message
      description: The same in plain words, naming no vessel, person, file, table or setting.
    - name: remedy
      description: What the analyst can try.
    - name: years
      description: The years in which it acts, if they are known.
    - name: largest_change
      description: The largest change of the index in any year, as a share, if it is known.
    - name: trend_change
      description: The change in the index's trend, as a share, if it is known.
    - name: acknowledged
      description: The analyst's reason for accepting it, from `acknowledge`. It is then a note.
    - name: pieces
      description: The message's words, years, columns and vessels as JSON, from which the report writes its own.
  - name: fold_score
    description: 'One row per model and fold that has records: how well a fit to the other folds predicts them.'
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: fold
      description: The fold, from 1.
    - name: records
      description: Records that were scored.
    - name: unscored_records
      description: Records for which the other folds gave no prediction.
    - name: score
      description: The mean log predictive density of the catch, in kg or fish. Higher is better.
  - name: implied_index
    description: 'One row per model, area or target, and year: the index with that stratum''s residuals put back.'
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: part
      description: 'The records described: positive, binomial (catch or no catch) or all.'
    - name: dimension
      description: stat_area, subarea or target_species.
    - name: level
      description: The area or target.
    - name: fishing_year
      description: Named for the year in which it ends.
    - name: records
      description: Number of records.
    - name: vessels
      description: Number of known vessels; null if none is known.
    - name: value
      description: The implied index.
    - name: log_se
      description: Standard error of its logarithm.
  - name: index_covariance
    description: 'One row per model and pair of years: the covariance of the log canonical index.'
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: fishing_year
      description: Named for the year in which it ends.
    - name: other_year
      description: The other year of the pair.
    - name: covariance
      description: Covariance of the two years' log indices.
  - name: index_part
    description: 'One row per model, part and year: each part''s own canonical index.'
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: part
      description: 'The records described: positive, binomial (catch or no catch) or all.'
    - name: fishing_year
      description: Named for the year in which it ends.
    - name: value
      description: The standardised index.
    - name: log_se
      description: Standard error of its logarithm.
    - name: cv
      description: Coefficient of variation, sqrt(exp(log_se²) − 1).
    - name: lower_95
      description: Lower 95% bound.
    - name: upper_95
      description: Upper 95% bound.
    - name: records
      description: Records used in this year.
  - name: influence
    description: One row per model, part, term but year, and year (Bentley et al. 2012).
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: part
      description: 'The records described: positive, binomial (catch or no catch) or all.'
    - name: term
      description: The term, as it was spelt in the settings.
    - name: fishing_year
      description: Named for the year in which it ends.
    - name: influence
      description: exp of the term's mean contribution in the year less its mean over all records.
  - name: influence_summary
    description: One row per model, part and term but year.
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: part
      description: 'The records described: positive, binomial (catch or no catch) or all.'
    - name: term
      description: The term, as it was spelt in the settings.
    - name: overall
      description: exp(mean |log influence|) − 1.
    - name: trend
      description: exp(slope of log influence on year) − 1.
  - name: lost_record
    description: One row per record that was lost for no known reason and has not come back, while a finding reports it.
    columns:
    - name: change_id
      description: 'Identifies the change: a checksum of the sources before and after it.'
    - name: source_table
      description: effort, catch, landing, survey_station, survey_catch, index or annual_catch.
    - name: record_key
      description: What identifies it, by which it is known if it comes back.
    - name: fishing_year
      description: The fishing year, or the year that a survey or a series gives. Null if it is not known.
    - name: date
      description: When it was fished or landed.
    - name: vessel_id
      description: The vessel of an event or its catch.
    - name: species
      description: The species of a catch, a landing or a series.
    - name: records
      description: 'How many were lost: more than 1 where a catch or a landing was in several rows.'
    - name: source_file
      description: The file that it was in.
    - name: source_line
      description: Its line in that file, as the file then was.
  - name: model_basis
    description: One row per model. Two models' AICs or BICs can be compared if their likelihood and checksum are the
      same.
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: like_model
      description: The model that it is `like`, and so a sensitivity of.
    - name: likelihood
      description: For each part, the response and how any random effects enter; and any weights.
    - name: checksum
      description: Of the years, vessels and catches of the records that were fitted, in any order.
  - name: model_candidate
    description: One row per model, step and term offered at that step (Vignaux & Gilbert 1993, Table 4). In a backward
      selection each row is a drop that was tried, and its r², AIC and BIC are of the model without the term.
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: part
      description: 'The records described: positive, binomial (catch or no catch) or all.'
    - name: step
      description: The position that was on offer. In a backward selection, the round of drops, from 1.
    - name: term
      description: The term, as it was spelt in the settings.
    - name: df
      description: Coefficients that the term adds, not counting those aliased.
    - name: r2_pct
      description: Percentage of the null deviance explained with the term in the model. Random terms can make it negative.
    - name: aic
      description: Akaike's information criterion with the term in the model.
    - name: bic
      description: The same, with a penalty of log(records) for each parameter in place of 2.
    - name: f_statistic
      description: Fall in deviance per coefficient added, over the residual variance.
    - name: is_selected
      description: True for the term that took the position. Never true in a backward selection.
    - name: note
      description: Why the term could not be chosen, or had to go or to stay, if so.
    - name: edf
      description: The change in effective degrees of freedom. Penalties make it less than the term's coefficients, and
        negative where the term takes over from a random term or a smooth.
    - name: total_r2_pct
      description: With random terms, the percentage explained of the random and residual variances together.
    - name: gain
      description: What the term is worth by the criterion, on the scale of `threshold`.
    - name: is_dropped
      description: In a backward selection, whether the term went at this step. Null in a forward one.
  - name: model_check
    description: One row per model, part and check of the fit.
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: part
      description: positive, binomial or all; null for a check of the whole index.
    - name: check_name
      description: convergence, variances_at_zero, confounding, dispersion, separation, aliasing, thin_years or fleet_connectivity;
        where they arise, cyclic_period, rare_zeros, near_confounding and void_errors; and over space, habitat, field_variance,
        field_range, unfished_share and mesh_spacing.
    - name: is_ok
      description: Whether it passed.
    - name: message
      description: What was found.
    - name: advice
      description: What to try, if it did not pass.
    - name: levels
      description: For separation, the levels concerned. They are kept out of the message, as they may name vessels.
  - name: model_coefficient
    description: One row per model, part and column of the design, on the scale of the link.
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: part
      description: 'The records described: positive, binomial (catch or no catch) or all.'
    - name: term
      description: The term, as it was spelt in the settings.
    - name: level
      description: The level, and for a curve the number of its basis function.
    - name: estimate
      description: The coefficient. A plain or logged number's is per unit, about its mean.
    - name: se
      description: Its standard error.
    - name: is_estimated
      description: False for a reference level or an aliased column, which is held at 0.
  - name: model_exclusion
    description: 'One row per model, reason and year: the core fleet''s records that were left out. Each counts under
      one reason.'
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: reason
      description: What the records lack.
    - name: fishing_year
      description: Named for the year in which it ends.
    - name: records
      description: How many.
    - name: catch_kg
      description: Their catch in kg; null if it was counted.
    - name: catch_count
      description: Their catch in numbers of fish; null if it was weighed.
  - name: model_residual
    description: One row per model, part and record used.
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: part
      description: 'The records described: positive, binomial (catch or no catch) or all.'
    - name: event_id
      description: The record.
    - name: fishing_year
      description: Named for the year in which it ends.
    - name: observed
      description: Log catch rate (lognormal), catch rate (gamma), 0 or 1 (binomial), or else the catch.
    - name: fitted
      description: The fitted value on the same scale, random effects included.
    - name: residual
      description: Standardised if lognormal and not censored; otherwise a randomised quantile residual.
    - name: censored
      description: below or above, where `observed` is a bound and the true value is on that side of it.
  - name: model_step
    description: One row per model, part and accepted term, in the order of entry. The terms that a backward selection
      kept enter as they were listed, with interactions last.
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: part
      description: 'The records described: positive, binomial (catch or no catch) or all.'
    - name: step
      description: Position in the model, from 1.
    - name: term
      description: The term, as it was spelt in the settings.
    - name: df
      description: Coefficients that the term adds, not counting those aliased.
    - name: r2_pct
      description: Percentage of the null deviance explained with the term in the model. Random terms can make it negative.
    - name: aic
      description: Akaike's information criterion with the term in the model.
    - name: bic
      description: The same, with a penalty of log(records) for each parameter in place of 2.
    - name: f_statistic
      description: Fall in deviance per coefficient added, over the residual variance.
    - name: is_forced
      description: True if the term did not have to pass the criterion.
    - name: edf
      description: The change in effective degrees of freedom. Penalties make it less than the term's coefficients, and
        negative where the term takes over from a random term or a smooth.
    - name: total_r2_pct
      description: With random terms, the percentage explained of the random and residual variances together.
  - name: model_step_history
    description: Every version of results.model_step, the latest included.
    columns:
    - name: run_id
      description: The row of results.run that made this.
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: part
      description: 'The records described: positive, binomial (catch or no catch) or all.'
    - name: step
      description: Position in the model, from 1.
    - name: term
      description: The term, as it was spelt in the settings.
    - name: df
      description: Coefficients that the term adds, not counting those aliased.
    - name: r2_pct
      description: Percentage of the null deviance explained with the term in the model. Random terms can make it negative.
    - name: aic
      description: Akaike's information criterion with the term in the model.
    - name: bic
      description: The same, with a penalty of log(records) for each parameter in place of 2.
    - name: f_statistic
      description: Fall in deviance per coefficient added, over the residual variance.
    - name: is_forced
      description: True if the term did not have to pass the criterion.
    - name: edf
      description: The change in effective degrees of freedom. Penalties make it less than the term's coefficients, and
        negative where the term takes over from a random term or a smooth.
    - name: total_r2_pct
      description: With random terms, the percentage explained of the random and residual variances together.
  - name: model_summary
    description: One row per model and part.
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: part
      description: 'The records described: positive, binomial (catch or no catch) or all.'
    - name: family
      description: The part's distribution.
    - name: per
      description: The measure of effort; null for catch per record.
    - name: records
      description: Number of records.
    - name: coefficients
      description: Fixed coefficients estimated.
    - name: r2_pct
      description: Percentage of the null deviance explained. Random terms can make it negative.
    - name: aic
      description: Akaike's information criterion. A lognormal model's is on the log scale, and by ML if it has random
        terms but no smooth. With smooths, or random terms in another family, it is conditional and counts `edf`.
    - name: bic
      description: The same, with a penalty of log(records) for each parameter in place of 2.
    - name: dispersion
      description: Residual variance, Pearson dispersion or a penalised fit's own; 1 if the family has none. With prior
        weights it is that of a record whose weight is 1.
    - name: tweedie_power
      description: The Tweedie variance power.
    - name: theta
      description: 'The negative binomial''s size: variance = mean + mean² / theta.'
    - name: edf
      description: Effective degrees of freedom. In a penalised fit they include those of the random terms.
    - name: per_as
      description: offset, or rate if the catch is divided by `per`; null if the part does not use `per`.
    - name: measure
      description: weight if catches are in kg, or number if they are counts of fish.
    - name: first_month
      description: The calendar month from which periods count; null if there are none.
  - name: predictive_score
    description: One row per model that has `folds`. Two scores can be compared if their outcome and checksum are the
      same.
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: folds
      description: Folds in which any record was scored.
    - name: held_out
      description: 'What was held out whole: trips, vessel-years or records.'
    - name: records
      description: Records that were scored.
    - name: unscored_records
      description: Records for which the other folds gave no prediction.
    - name: score
      description: The mean log predictive density of the catch, in kg or fish. Higher is better.
    - name: score_se
      description: Its standard error, from the spread of the folds.
    - name: outcome
      description: 'What was predicted: catch (a density, with any mass at zero), count or presence.'
    - name: checksum
      description: Of the years, vessels, catches and folds of the records that were scored, in any order.
  - name: production_by_curve
    description: 'One row per curve, for a model whose parabola does not peak at 0.5: its fit, and a Pella-Tomlinson refit.'
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: curve
      description: parabola or pella-tomlinson. Both have the model's peak.
    - name: b0_t
      description: Unfished biomass in tonnes. Null if the data give no estimate.
    - name: current_biomass_t
      description: Biomass at the start of the year after the last catch.
    - name: current_production_t
      description: Surplus production at that biomass.
    - name: msy_t
      description: Maximum sustainable yield.
    - name: depletion
      description: Current biomass over B0.
    - name: productivity
      description: MSY over the biomass that gives it.
    - name: lowest_depletion
      description: The least biomass of any year, over B0.
    - name: log_likelihood_drop
      description: Log-likelihood below that of the main fit. Negative if this curve fits better.
    - name: b_over_bmsy
      description: 'State-space: biomass over that at MSY.'
    - name: b_over_bmsy_lower_95
      description: Its lower 95% bound.
    - name: b_over_bmsy_upper_95
      description: Its upper bound.
    - name: f_over_fmsy
      description: 'State-space: the last catch over the biomass at the start of its year, over productivity.'
  - name: production_check
    description: One row per state-space model and acceptance check.
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: check_name
      description: The check.
    - name: subject
      description: The series, parameter or result that it is of.
    - name: value
      description: What was measured.
    - name: limit_value
      description: The value, or its size, at which the check turns from passing to failing.
    - name: is_ok
      description: Whether it passed; null if it could not be measured.
    - name: explanation
      description: What was found, and for a failure what to do.
  - name: production_curve
    description: 'One row per production model and hundredth of B0: its fitted curve (Vignaux & Gilbert 1993, Figure 7).'
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: depletion
      description: Biomass over B0.
    - name: biomass_t
      description: That biomass.
    - name: production_t
      description: Surplus production in a year that starts with it.
  - name: production_estimate
    description: One row per production model.
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: stock
      description: The stock of the annual_catch source.
    - name: curve
      description: parabola, pella-tomlinson or fox.
    - name: peak
      description: Biomass at MSY over B0.
    - name: current_year
      description: The year after the last catch.
    - name: b0_t
      description: Unfished biomass in tonnes. Null if the data give no estimate.
    - name: current_biomass_t
      description: Biomass at the start of the year after the last catch.
    - name: current_production_t
      description: Surplus production at that biomass.
    - name: msy_t
      description: Maximum sustainable yield.
    - name: depletion
      description: Current biomass over B0.
    - name: productivity
      description: MSY over the biomass that gives it.
    - name: b0_lower_95_t
      description: Lower 95% bound of B0.
    - name: b0_upper_95_t
      description: Upper bound; may be infinite.
    - name: is_bounded
      description: Whether the data give the 95% interval of B0 an upper end. Null for a state-space refit.
    - name: note
      description: What to be wary of.
    - name: interval_drop
      description: 'The fall in log-likelihood at the ends of a 95% interval: 1.92 if every c.v. is given.'
    - name: method
      description: deterministic or state-space.
    - name: b_over_bmsy
      description: 'State-space: current biomass over that at MSY.'
    - name: f_over_fmsy
      description: 'State-space: the last catch over the biomass at the start of its year, over productivity.'
    - name: process_sd
      description: 'State-space: the s.d. of a year''s error in log biomass.'
    - name: mohn_rho_biomass
      description: 'State-space: the mean relative difference of five peels'' last B/Bmsy from the fit''s.'
    - name: mohn_rho_harvest
      description: The same for F/Fmsy.
  - name: production_fit
    description: One row per production model, index and year.
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: series
      description: The index.
    - name: kind
      description: cpue, survey or model.
    - name: species
      description: The index's species.
    - name: year
      description: The year.
    - name: observed
      description: The index.
    - name: expected
      description: q × biomass^shape.
    - name: cv
      description: The c.v. that the fit used or estimated; for lognormal errors, the s.d. of the logs.
    - name: sampling_cv
      description: The index's own c.v., if it has one.
    - name: error_distribution
      description: norm or lognorm, as Francis et al. (2001) name them.
    - name: q
      description: The index's catchability.
    - name: shape
      description: The power of biomass to which the index is proportional.
    - name: leslie_biomass_t
      description: Biomass at the first catch by Leslie depletion; null if the index does not fall.
    - name: time_of_year
      description: 'State-space: the share of the year gone when the index is taken.'
    - name: one_step_residual
      description: 'State-space: the value against its forecast from earlier ones, in s.d.s.'
    - name: leverage
      description: 'State-space: the share of the value''s error variance that the fitted biomass takes up.'
  - name: production_hindcast
    description: One row per state-space model, index and year that a peel forecasts.
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: series
      description: The index.
    - name: year
      description: The year.
    - name: observed
      description: The index.
    - name: forecast
      description: Its forecast by a fit to the years before, with the catches known.
    - name: last_observed
      description: The value before it, which is a random walk's forecast.
  - name: production_interval
    description: One row per production model and quantity, with its 95% interval.
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: quantity
      description: A column of production_estimate.
    - name: estimate
      description: Its estimate.
    - name: lower_95
      description: Lower bound.
    - name: upper_95
      description: Upper bound; may be infinite.
  - name: production_prior
    description: One row per state-space model and parameter that has a prior.
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: parameter
      description: Its key in `priors`.
    - name: series
      description: The index, if the parameter is of one.
    - name: prior_median
      description: The prior's median.
    - name: prior_log_sd
      description: The s.d. of its logarithm.
    - name: estimate
      description: The estimate.
    - name: log_se
      description: The standard error of its logarithm.
    - name: variance_ratio
      description: The estimate's variance over the prior's. Near 1, the data said nothing of it.
  - name: production_profile
    description: One row per deterministic production model and trial B0.
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: b0_t
      description: The trial B0.
    - name: productivity
      description: The best productivity there, if it is estimated.
    - name: log_likelihood_drop
      description: Log-likelihood below the best. The 95% interval is where it is under interval_drop.
  - name: production_projection
    description: One row per production model, constant catch and future year.
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: catch_t
      description: The catch in every year from the current one.
    - name: year
      description: The year.
    - name: biomass_t
      description: 'At the start of the year; 0 once the stock cannot supply the catch. State-space: median.'
    - name: depletion
      description: That over B0.
    - name: lower_95_t
      description: 'State-space: the 2.5th percentile of biomass.'
    - name: upper_95_t
      description: The 97.5th.
  - name: production_retrospective
    description: One row per state-space model, peel that converged, and catch year.
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: peel
      description: Years taken off the end of the catches and indices; 0 for the fit itself.
    - name: year
      description: The year.
    - name: b_over_bmsy
      description: Biomass at the start of the year, over that at MSY.
    - name: f_over_fmsy
      description: Catch over that biomass, over productivity.
  - name: production_risk
    description: One row per state-space model, constant catch, future year and limit.
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: catch_t
      description: The catch in every year from the current one.
    - name: year
      description: The year.
    - name: limit_depletion
      description: 'The limit, as a share of B0: each of `limits`, and the biomass at MSY.'
    - name: probability
      description: That biomass is below it at the start of the year.
    - name: probability_by_then
      description: That it has been below it in any year from the current one to this.
  - name: production_shape
    description: 'One row per production model and shape: the model refitted with CPUE proportional to biomass^shape.'
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: shape
      description: The shape; the mean, if the CPUE series have different ones.
    - name: source
      description: '`assumed`, the comparison that estimated it, or `estimated with its prior`.'
    - name: b0_t
      description: Unfished biomass in tonnes. Null if the data give no estimate.
    - name: current_biomass_t
      description: Biomass at the start of the year after the last catch.
    - name: current_production_t
      description: Surplus production at that biomass.
    - name: msy_t
      description: Maximum sustainable yield.
    - name: depletion
      description: Current biomass over B0.
    - name: productivity
      description: MSY over the biomass that gives it.
    - name: is_bounded
      description: Whether the data give the 95% interval of B0 an upper end. Null for a state-space refit.
    - name: log_likelihood_drop
      description: Log-likelihood below that of the main fit.
    - name: b_over_bmsy
      description: 'State-space: biomass over that at MSY.'
    - name: b_over_bmsy_lower_95
      description: Its lower 95% bound.
    - name: b_over_bmsy_upper_95
      description: Its upper bound.
    - name: f_over_fmsy
      description: 'State-space: the last catch over the biomass at the start of its year, over productivity.'
  - name: production_start
    description: One row per state-space model and start of its search.
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: start_b0_t
      description: The B0 from which it started.
    - name: start_productivity
      description: The productivity.
    - name: has_converged
      description: Whether it reached a maximum.
    - name: b0_t
      description: The B0 at which it ended.
    - name: b_over_bmsy
      description: Current biomass there, over that at MSY.
    - name: log_likelihood_drop
      description: Log-likelihood, priors included, below the best.
  - name: production_trajectory
    description: One row per production model and year, to the year after the last catch.
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: year
      description: The year.
    - name: catch_t
      description: Catch during the year.
    - name: biomass_t
      description: Biomass at its start.
    - name: production_t
      description: Surplus production during it.
    - name: lower_95_t
      description: Lower 95% bound of biomass.
    - name: upper_95_t
      description: Upper bound; may be infinite.
    - name: b_over_bmsy
      description: 'State-space: biomass over that at MSY.'
    - name: b_over_bmsy_lower_95
      description: Its lower 95% bound.
    - name: b_over_bmsy_upper_95
      description: Its upper bound.
    - name: f_over_fmsy
      description: 'State-space: catch over biomass, over productivity.'
    - name: f_over_fmsy_lower_95
      description: Its lower 95% bound.
    - name: f_over_fmsy_upper_95
      description: Its upper bound.
    - name: process_error
      description: 'State-space: log biomass less what the year before led the model to expect.'
  - name: q_check
    description: One row per catchability analysis and survey series with a q.
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: series
      description: The index.
    - name: species
      description: Its species.
    - name: q
      description: Its catchability.
    - name: species_ratio
      description: Highest over lowest q among this species' surveys.
    - name: overall_ratio
      description: Highest over lowest q among all the surveys.
    - name: is_plausible
      description: Whether it is within the limits.
    - name: reason
      description: Why not.
  - name: random_effect
    description: One row per model, random term and level.
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: part
      description: 'The records described: positive, binomial (catch or no catch) or all.'
    - name: term
      description: The term, as it was spelt in the settings.
    - name: level
      description: A level of the term, or a point on its curve.
    - name: effect
      description: The predicted effect on the scale of the link.
    - name: effect_se
      description: Its prediction error.
  - name: rate_by_tow_length
    description: 'One row per model and tow length: a kernel smooth of catch rate, zero catches included.'
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: measure
      description: distance_nm, or duration_h where distance is mostly missing.
    - name: length
      description: The tow length.
    - name: catch_rate
      description: Catch in kg, or fish if they were counted, per unit of length.
    - name: records
      description: Number of records.
  - name: record_targeting
    description: 'One row per model that has `targeting`, and core record: what its mix of species says. The columns of
      other methods are null.'
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: event_id
      description: The record.
    - name: fishing_year
      description: Named for the year in which it ends.
    - name: tactic
      description: Its cluster, named for the species that lead in it.
    - name: mix_1
      description: Its score on component 1.
    - name: mix_2
      description: Its score on component 2.
    - name: mix_3
      description: Its score on component 3.
    - name: mix_4
      description: Its score on component 4.
    - name: mix_5
      description: Its score on component 5.
    - name: mix_6
      description: Its score on component 6.
    - name: chance
      description: The chance that it caught the fishery's species, to judge by the others that it caught.
    - name: is_kept
      description: Whether Stephens & MacCall's filter keeps it.
  - name: reference_value
    description: 'One row per model, part and column of its terms: how that column is set when `rate` is predicted.'
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: part
      description: 'The records described: positive, binomial (catch or no catch) or all.'
    - name: column_name
      description: The column.
    - name: treatment
      description: 'stated: held as `at` says. usual: held at its median or commonest level. own records: averaged over
        the ground, level or period. fleet: averaged over all the records. no effect: a random term, held at zero.'
    - name: value
      description: The value at which it is held, if it is stated or usual.
  - name: residual_map
    description: One row per spatial model, part and square with records.
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: part
      description: 'The records described: positive, binomial (catch or no catch) or all.'
    - name: latitude
      description: Of the square's centre.
    - name: longitude
      description: Of the square's centre. It passes 180 where the ground crosses the date line.
    - name: height_deg
      description: The square's side, in degrees of latitude.
    - name: width_deg
      description: And of longitude.
    - name: records
      description: Number of records.
    - name: vessels
      description: Number of known vessels that caught anything; null if no vessel is known.
    - name: residual
      description: The mean residual of its records, over all years.
  - name: residual_summary
    description: 'One row per model, part, covariate and level or interval: the residuals of its records. Year is a covariate
      here.'
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: part
      description: 'The records described: positive, binomial (catch or no catch) or all.'
    - name: covariate
      description: The column.
    - name: role
      description: in model, offered (and not chosen) or not offered.
    - name: level
      description: The level, or the middle of the interval.
    - name: x
      description: For a number, the middle of the interval. The first and last also hold the values beyond them.
    - name: records
      description: Number of records.
    - name: vessels
      description: Known vessels that caught anything, or in a binomial part that fished; null if none is known.
    - name: mean
      description: The mean residual.
    - name: lower_95
      description: Its lower 95% bound, if the records are independent; null for a single record.
    - name: upper_95
      description: Its upper 95% bound.
    - name: lower_quartile
      description: The lower quartile of the residuals.
    - name: median
      description: Their median.
    - name: upper_quartile
      description: Their upper quartile.
  - name: run
    description: One row per fit ever made.
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: run_id
      description: Identifies the fit; later fits have higher numbers.
    - name: kind
      description: The section of cpue.toml, such as model.
    - name: fitted_at
      description: When, in UTC.
    - name: settings
      description: Every option of the analysis, defaults included, as JSON.
    - name: input_fingerprints
      description: The rows and columns that it read, each with a checksum, as JSON.
    - name: source_files
      description: The source files in the warehouse at the time, with their SHA-256, as JSON.
    - name: versions
      description: Versions of cpue and its main libraries, as JSON.
    - name: seed
      description: Seed of any simulation.
    - name: warnings
      description: Its warnings, one to a line.
    - name: result_tables
      description: The tables that it wrote, as JSON.
    - name: recipe
      description: Fingerprint of its settings and code. Null for a fit written from Python.
  - name: sentence
    description: One row per sentence in an analysis's checks and stress tests, with the pieces that it was written from.
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: sentence
      description: As the table of checks or stress tests has it. It may name vessels and records.
    - name: pieces
      description: Its words, years, columns and vessels as JSON, from which the report writes its own.
  - name: series_check
    description: One row per loaded series, species and check that needs only an index. Series at age or of kind model
      have none.
    columns:
    - name: series
      description: The series.
    - name: stock
      description: Its stock.
    - name: species
      description: Its species.
    - name: kind
      description: cpue or survey; null if it was not given.
    - name: check_name
      description: years, largest_jump or survey_agreement.
    - name: value
      description: What was measured; null if the data for it are not there.
    - name: limit_value
      description: The limit.
    - name: limit_is
      description: minimum or maximum.
    - name: is_ok
      description: Whether the value is within the limit; null if it could not be measured.
    - name: explanation
      description: What the value means, in a sentence.
  - name: shape_age_simulation
    description: One row per simulation with ages, scenario and pair of indices. The true shape acts on the fished ages'
      total.
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: cv
      description: C.v. of both series at each age.
    - name: reduction_pct
      description: Fall in expected abundance.
    - name: pairs
      description: Number of years.
    - name: indices
      description: '`at age`, `summed`, or `summed, with unfished ages in the survey`.'
    - name: age
      description: For indices at age, counting the youngest fished age as 1.
    - name: true_shape
      description: The shape that was simulated.
    - name: median
      description: Median of the estimates.
    - name: p05
      description: Their 5th percentile.
    - name: p95
      description: Their 95th percentile.
    - name: p025
      description: Their 2.5th percentile.
    - name: p975
      description: Their 97.5th percentile.
  - name: shape_cv_sensitivity
    description: 'One row per admissible orthogonal fit and multiple of its assumed ratio of c.v.s: the shape at that
      ratio.'
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: cpue_series
      description: The series tested.
    - name: reference_series
      description: The series that stand for abundance.
    - name: stock
      description: The stock; null for series that have none.
    - name: species
      description: The species.
    - name: age
      description: The age; null for a series without ages.
    - name: ratio_multiple
      description: 'The multiple of the assumed ratio of c.v.s, CPUE''s to the reference''s: 0.25, 0.5, 1, 2 or 4.'
    - name: cpue_cv
      description: The CPUE's assumed c.v., times that multiple.
    - name: reference_cv
      description: The reference's assumed c.v.
    - name: shape
      description: The estimate with those c.v.s.
    - name: lower_95
      description: Lower 95% bound.
    - name: upper_95
      description: Upper 95% bound; may be infinite.
    - name: verdict
      description: '`holds 1`, `below 1` or `above 1`: where the 95% interval lies.'
  - name: shape_estimate
    description: One row per comparison, CPUE series, stock and age; for the orthogonal method, per reference too.
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: cpue_series
      description: The series tested.
    - name: reference_series
      description: The series that stand for abundance.
    - name: stock
      description: The stock; null for series that have none.
    - name: species
      description: The species.
    - name: age
      description: The age; null for a series without ages.
    - name: gear
      description: The CPUE series' gear.
    - name: method
      description: orthogonal or structural.
    - name: pairs
      description: Years in which every series of the fit is positive.
    - name: shape
      description: 1 is proportional, below 1 hyperstable, above 1 hyperdepleted. Null only with a reason.
    - name: se
      description: Its standard error. The orthogonal method's is asymptotic, and its bounds do not use it.
    - name: lower_95
      description: Lower 95% bound.
    - name: upper_95
      description: Upper 95% bound; may be infinite.
    - name: sigma
      description: 'Structural: s.d. of the CPUE series'' log error.'
    - name: log_sigma_se
      description: 'Structural: standard error of log sigma.'
    - name: phi
      description: 'Structural: variance of log abundance.'
    - name: correlation
      description: Of the log CPUE with the log reference, or with the mean of several.
    - name: reduction_pct
      description: 100 (1 − min / max) of the reference.
    - name: is_proper
      description: Admissible but perhaps for the cut-off on phi.
    - name: is_admissible
      description: Whether the estimate can be used.
    - name: reason
      description: Why it is not admissible.
    - name: power
      description: Whether these data could tell shapes of 0.5, 1 and 2 apart, or why no claim is made.
    - name: shared_reduction_pct
      description: The even decline that has the variance of log abundance that the series share.
    - name: cpue_range
      description: Max / min of the CPUE series.
    - name: reference_count
      description: Number of references in the fit.
    - name: error_ratio
      description: 'Orthogonal: k, the assumed ratio of the CPUE''s log error s.d. to the reference''s.'
    - name: reference_sigma
      description: 'Structural: s.d. of the log error of the reference, or of the mean of several.'
    - name: bias
      description: 'Structural: the mean of admissible estimates in data simulated from this fit, less its shape.'
    - name: bias_se
      description: Its Monte Carlo standard error.
    - name: weighted_bias
      description: The bias when the simulated estimates are weighted by 1 / se².
    - name: assumed_cpue_cv
      description: 'Orthogonal: the c.v. assumed for the CPUE series.'
    - name: assumed_reference_cv
      description: 'Orthogonal: the c.v. assumed for the reference.'
    - name: cv_source
      description: 'Orthogonal: `stated` if both c.v.s were set, and otherwise `default`.'
    - name: own_cpue_cv
      description: 'Orthogonal: root mean square of the CPUE series'' own c.v.s. The fit does not use it.'
    - name: own_reference_cv
      description: 'Orthogonal: the same for the reference.'
    - name: species_group
      description: The group of species that the series were loaded with.
  - name: shape_group
    description: One row per meta-analysis, parameter and group of estimates (Harley et al. 2001, Figures 3 and 4).
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: group_by
      description: species, gear, age, stock or species_group.
    - name: group_name
      description: The group.
    - name: parameter
      description: shape or log_sigma.
    - name: fits
      description: Number of admissible estimates.
    - name: median
      description: Their median.
    - name: median_lower_95
      description: Its rough lower bound, a box plot's notch; null with fewer than five estimates.
    - name: median_upper_95
      description: Its upper bound.
    - name: lower_quartile
      description: Their 25th percentile.
    - name: upper_quartile
      description: Their 75th percentile.
  - name: shape_point
    description: One row per row of shape_estimate and year used, with both series scaled to a mean of 1.
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: cpue_series
      description: The series tested.
    - name: reference_series
      description: The series that stand for abundance.
    - name: stock
      description: The stock; null for series that have none.
    - name: species
      description: The species.
    - name: age
      description: The age; null for a series without ages.
    - name: year
      description: The year.
    - name: cpue
      description: The CPUE series.
    - name: reference
      description: The reference; the geometric mean of several.
  - name: shape_power
    description: 'One row per fit with a claim of power, and true shape: Dunn et al.''s simulation at its length and shared
      decline.'
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: cpue_series
      description: The series tested.
    - name: reference_series
      description: The series that stand for abundance.
    - name: stock
      description: The stock; null for series that have none.
    - name: species
      description: The species.
    - name: age
      description: The age; null for a series without ages.
    - name: true_shape
      description: The shape that was simulated.
    - name: median
      description: Median of the estimates.
    - name: p05
      description: Their 5th percentile.
    - name: p95
      description: Their 95th percentile.
    - name: p025
      description: Their 2.5th percentile.
    - name: p975
      description: Their 97.5th percentile.
  - name: shape_prior
    description: One row per meta-analysis, group and parameter (Harley et al. 2001, equation 5).
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: group_by
      description: species, gear, age, stock, species_group or method; `all` for the overall prior.
    - name: group_name
      description: The group; `all` for the overall prior.
    - name: parameter
      description: shape or log_sigma.
    - name: fits
      description: Number of estimates combined.
    - name: mean
      description: Mean of the prior.
    - name: variance
      description: Variance of the prior.
    - name: mean_lower_95
      description: Lower profile-likelihood bound of the mean.
    - name: mean_upper_95
      description: Its upper bound.
    - name: variance_lower_95
      description: Lower profile-likelihood bound of the variance.
    - name: variance_upper_95
      description: Its upper bound.
    - name: mass_below_1
      description: For shape, the share of the prior that is hyperstable.
    - name: adjusted_mean
      description: For structural shapes only, the mean less Harley et al.'s 10% small-sample bias.
    - name: simulated_bias_pct
      description: 'To set beside that 10%: the fits'' mean simulated bias, over their mean shape.'
    - name: weighted_bias_pct
      description: The same with estimates weighted by 1 / se², as in a prior of variance 0.
    - name: pooled_as
      description: '`series` in a hierarchical fit; `angles` if any shape is orthogonal; or else `estimates`.'
  - name: shape_prior_cv_sensitivity
    description: One row per prior on shape that has orthogonal estimates, and multiple of their assumed ratios of c.v.s.
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: group_by
      description: species, gear, age, stock, species_group or method; `all` for the overall prior.
    - name: group_name
      description: The group; `all` for the overall prior.
    - name: ratio_multiple
      description: 'The multiple of the assumed ratio of c.v.s, CPUE''s to the reference''s: 0.25, 0.5, 1, 2 or 4.'
    - name: fits
      description: Number of estimates combined.
    - name: refitted
      description: 'Those that were refitted at this ratio: the orthogonal ones whose `pairs` is known.'
    - name: mean
      description: Mean of the prior.
    - name: variance
      description: Variance of the prior.
    - name: mean_lower_95
      description: Lower profile-likelihood bound of the mean.
    - name: mean_upper_95
      description: Its upper bound.
    - name: verdict
      description: '`holds 1`, `below 1` or `above 1`: where the 95% interval lies.'
  - name: shape_prior_error_sensitivity
    description: 'One row per meta-analysis, parameter and cut-off on the CPUE error variance: the prior from structural
      fits.'
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: parameter
      description: shape or log_sigma.
    - name: min_error_variance
      description: Admissible fits with a smaller sigma² are left out.
    - name: fits
      description: Number of estimates combined.
    - name: mean
      description: Mean of the prior; null with fewer than two fits.
    - name: variance
      description: Variance of the prior.
  - name: shape_prior_member
    description: One row per meta-analysis and admissible estimate that went into it, or CPUE series of a hierarchical
      fit.
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: cpue_series
      description: The series tested.
    - name: reference_series
      description: The series that stand for abundance.
    - name: stock
      description: The stock; null for series that have none.
    - name: species
      description: The species.
    - name: age
      description: The age; null for a series without ages.
    - name: gear
      description: The CPUE series' gear.
    - name: shape
      description: The estimate. In a hierarchical fit, it is drawn towards the overall mean.
    - name: log_sigma
      description: Log of its error s.d., likewise.
    - name: species_group
      description: The group of species that the series were loaded with.
  - name: shape_prior_published
    description: One row per meta-analysis and prior of Harley et al. (2001). They are for indices at age, not aggregated
      ones.
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: group_name
      description: cod, flatfish or gadiformes.
    - name: parameter
      description: shape or log_sigma.
    - name: mean
      description: Mean of the prior.
    - name: variance
      description: Variance of the prior.
    - name: mass_below_1
      description: For shape, the share of the prior that is hyperstable.
  - name: shape_prior_region
    description: One row per row of shape_prior and variance within the joint 95% region, with the means that the region
      spans.
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: group_by
      description: species, gear, age, stock, species_group or method; `all` for the overall prior.
    - name: group_name
      description: The group; `all` for the overall prior.
    - name: parameter
      description: shape or log_sigma.
    - name: variance
      description: Variance of the prior.
    - name: mean_low
      description: Lowest mean in the region at this variance.
    - name: mean_high
      description: Highest.
  - name: shape_prior_sensitivity
    description: 'One row per meta-analysis, parameter and cut-off on phi: the overall prior under that cut-off.'
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: parameter
      description: shape or log_sigma.
    - name: min_phi
      description: Structural fits with a smaller phi are left out.
    - name: fits
      description: Number of estimates combined.
    - name: mean
      description: Mean of the prior.
    - name: variance
      description: Variance of the prior.
  - name: shape_prior_survey_error
    description: 'One row per meta-analysis and group: the distribution of the log of the surveys'' error s.d.'
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: group_by
      description: species, gear, age, stock, species_group or method; `all` for the overall prior.
    - name: group_name
      description: The group; `all` for the overall prior.
    - name: surveys
      description: Number of survey series, each counted once for a stock, species and age.
    - name: mean
      description: Mean of the prior.
    - name: variance
      description: Variance of the prior.
    - name: mean_lower_95
      description: Lower profile-likelihood bound of the mean.
    - name: mean_upper_95
      description: Its upper bound.
    - name: variance_lower_95
      description: Lower profile-likelihood bound of the variance.
    - name: variance_upper_95
      description: Its upper bound.
    - name: median_sigma
      description: exp(mean), which is about the c.v. of a typical survey.
  - name: shape_retention
    description: 'One row per meta-analysis and measure of the data: admissible fits against those that were tried and
      rejected.'
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: measure
      description: Length of series, contrast in CPUE or the reference, or the share with several surveys.
    - name: retained_fits
      description: Number of admissible fits.
    - name: retained
      description: The measure over them.
    - name: rejected_fits
      description: Number of rejected fits.
    - name: rejected
      description: The measure over them.
    - name: p_value
      description: 'Two-sided: Mann-Whitney for medians, Fisher''s exact for shares. It takes fits as independent.'
  - name: shape_simulation
    description: One row per simulation and scenario (Dunn et al. 2000, Tables C1 to C3).
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: cv
      description: C.v. of both series.
    - name: reduction_pct
      description: Fall in true biomass.
    - name: pairs
      description: Number of years.
    - name: true_shape
      description: The shape that was simulated.
    - name: median
      description: Median of the estimates.
    - name: p05
      description: Their 5th percentile.
    - name: p95
      description: Their 95th percentile.
    - name: p025
      description: Their 2.5th percentile.
    - name: p975
      description: Their 97.5th percentile.
  - name: shape_survey_count
    description: 'One row per meta-analysis and measure of the results: structural fits to one survey against those to
      several.'
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: measure
      description: The share admissible, or the median shape, s.e. or sigma of the admissible fits.
    - name: one_survey_fits
      description: Number of fits to one survey.
    - name: one_survey
      description: The measure over them.
    - name: several_surveys_fits
      description: Number of fits to several.
    - name: several_surveys
      description: The measure over them.
    - name: p_value
      description: 'Two-sided: Mann-Whitney for medians, Fisher''s exact for shares. It takes fits as independent.'
  - name: shape_survey_error
    description: One row per admissible structural row of shape_estimate and reference in its fit.
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: cpue_series
      description: The series tested.
    - name: reference_series
      description: The series that stand for abundance.
    - name: stock
      description: The stock; null for series that have none.
    - name: species
      description: The species.
    - name: age
      description: The age; null for a series without ages.
    - name: gear
      description: The CPUE series' gear.
    - name: species_group
      description: The group of species that the series were loaded with.
    - name: survey_series
      description: The reference.
    - name: sigma
      description: The s.d. of its log error.
    - name: log_sigma_se
      description: Standard error of log sigma.
  - name: shared_error
    description: 'One row per model and error that all vessels share: what advised_cv holds. A model of a survey has no
      rows, and nor has one without diagnostics, or one that was fitted in the engine.'
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: component
      description: area (year by area) or season (year by fortnight or month).
    - name: treatment
      description: 'added: it is in advised_cv. in model: left out, since the model has it. unknown: the records cannot
        show it.'
    - name: cells
      description: 'If it is added, what divides the year: stat_area, subarea, square, fortnight or month.'
    - name: sd
      description: If it is added, the standard deviation of a cell's departure from the log index.
  - name: sign_test
    description: One row per catchability analysis, kind and test, pooled over series.
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: kind
      description: The kind of series pooled, or all.
    - name: test
      description: 'autocorrelation: residuals a year apart, of one sign. positive_kappa: series with kappa over 0.'
    - name: successes
      description: How many were.
    - name: trials
      description: Out of how many; half are expected.
    - name: p_value
      description: Exact binomial test, two-sided.
    - name: p_one_sided
      description: One-sided, in the direction observed.
  - name: spatial_summary
    description: One row per spatial model and part.
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: part
      description: 'The records described: positive, binomial (catch or no catch) or all.'
    - name: range_km
      description: The distance at which the correlation has fallen to about 0.13.
    - name: spatial_sd
      description: Standard deviation of the lasting field, on the scale of the link.
    - name: yearly_sd
      description: That of the yearly fields; null if there are none.
    - name: rho
      description: The correlation of one year's field with the next; null unless yearly is ar1.
    - name: spacing_km
      description: The median side of the mesh's triangles.
    - name: vertices
      description: Number of vertices of the mesh.
  - name: species_cv
    description: One row per analysis, series and species that has c.v.s (Francis et al. 2001, Figure 1).
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: series
      description: The survey.
    - name: species
      description: The species.
    - name: years
      description: Years in which it has a c.v.
    - name: mean_cv
      description: The mean of its c.v.s.
    - name: is_precise
      description: Whether that is at most max_cv.
  - name: species_trend
    description: One row per analysis, species and year.
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: species
      description: The species.
    - name: year
      description: The year.
    - name: relative_biomass
      description: Biomass over the species' mean.
  - name: species_trend_by_series
    description: One row per analysis, species, set of series, series and year common to the set (Francis et al. 2001,
      Figure 7).
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: species
      description: The species.
    - name: series_set
      description: Numbers the species' sets of series with 3 or more years in common, largest first.
    - name: series
      description: The survey.
    - name: year
      description: The year.
    - name: relative_biomass
      description: Biomass over its mean in those years. Null if that is zero.
  - name: species_trend_correlation
    description: One row per analysis, species and pair of series with 3 or more years in common.
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: species
      description: The species.
    - name: series
      description: One survey.
    - name: other_series
      description: The other.
    - name: years
      description: Years in which both have a value.
    - name: correlation
      description: Pearson's correlation of the two biomasses in those years. Null if one does not vary.
  - name: split_index
    description: 'One row per model, level, year and period that has records: each level''s index, canonical over its
      own times.'
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: level
      description: The level of `by`; null if the model has none.
    - name: fishing_year
      description: Named for the year in which it ends.
    - name: period
      description: The half, quarter or month, from 1 at the start of the fishing year; null if there are none.
    - name: value
      description: The standardised index.
    - name: log_se
      description: Standard error of its logarithm.
    - name: cv
      description: Coefficient of variation, sqrt(exp(log_se²) − 1).
    - name: lower_95
      description: Lower 95% bound.
    - name: upper_95
      description: Upper 95% bound.
    - name: records
      description: Records used.
    - name: vessels
      description: Known vessels that caught anything; null if no vessel is known.
    - name: vessel_cv
      description: The c.v. when each vessel's records may err together (a jackknife). Null under 3 vessels.
    - name: rate
      description: The expected catch for a unit of effort, in kg or fish, at the values in results.reference_value.
    - name: advised_cv
      description: 'The c.v. to give an assessment: vessel_cv, or cv where that is null, with the errors that all vessels
        share.'
    - name: season_start
      description: The share of the fishing year that has gone when the period starts.
    - name: season_end
      description: The same when it ends.
  - name: step_index
    description: 'One row per model, part, step and year: the index with the terms up to that step, and year.'
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: part
      description: 'The records described: positive, binomial (catch or no catch) or all.'
    - name: step
      description: Position in the model, from 1.
    - name: term
      description: The term, as it was spelt in the settings.
    - name: fishing_year
      description: Named for the year in which it ends.
    - name: value
      description: The canonical index.
  - name: stress_index
    description: 'One row per model, stress test and year: the index under that test.'
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: test
      description: The change.
    - name: fishing_year
      description: Named for the year in which it ends.
    - name: value
      description: On the scale of the model's own index.
  - name: stress_test
    description: 'One row per model and stress test: what one change to the data or the model does to the index.'
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: test
      description: The change.
    - name: largest_change
      description: The variant over the index, less 1, in the year where they differ most.
    - name: fishing_year
      description: That year. These three are null if the variant cannot be fitted.
    - name: trend_change
      description: The same for the rise of a log-linear trend from the first year to the last.
    - name: is_warning
      description: Whether the change is both large and beyond sampling error.
    - name: explanation
      description: In a sentence, with any vessel or record concerned and what to do.
  - name: targeting_species
    description: One row per model that has `targeting`, axis and species.
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: method
      description: clusters, components or stephens-maccall.
    - name: axis
      description: A tactic, a component such as mix_1, or for Stephens & MacCall's filter, presence.
    - name: species
      description: The species, or for a DataFrame its column.
    - name: value
      description: Its mean share of the catch of the tactic's records, its loading on the component, or its logistic
        coefficient, which is null if every record caught it.
    - name: records
      description: Records that caught the species; for clusters, those of the tactic.
    - name: vessels
      description: Known vessels among those records; null if none is known.
  - name: targeting_year
    description: One row per model that has `targeting`, axis and year.
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: method
      description: clusters, components or stephens-maccall.
    - name: axis
      description: A tactic, a component such as mix_1, or for Stephens & MacCall's filter, presence.
    - name: fishing_year
      description: Named for the year in which it ends.
    - name: value
      description: The tactic's share of the year's records, their mean score, or the share that is kept.
    - name: records
      description: 'The year''s records: those of the tactic, all of them, or those kept.'
    - name: vessels
      description: Known vessels among those records; null if none is known.
  - name: term_distribution
    description: One row per model, part, term that has effects, level and year with records.
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: part
      description: 'The records described: positive, binomial (catch or no catch) or all.'
    - name: term
      description: The term, as it was spelt in the settings.
    - name: level
      description: A level of the term, or a point on its curve.
    - name: fishing_year
      description: Named for the year in which it ends.
    - name: records
      description: Number of records.
  - name: term_effect
    description: One row per model, part, term and level, point on a curve or cell. Cells are for a surface, and for an
      interaction that lacks any of its main terms. Other interactions have no rows.
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: part
      description: 'The records described: positive, binomial (catch or no catch) or all.'
    - name: term
      description: The term, as it was spelt in the settings.
    - name: level
      description: A level of the term, or a point on its curve.
    - name: x
      description: For a curve, the value of its column. For a cell, the mean of the term's first number.
    - name: records
      description: Number of records.
    - name: effect
      description: The term's contribution on the scale of the link, less its mean over the records.
    - name: effect_se
      description: Its standard error.
    - name: expected
      description: Catch rate in kg or fish (geometric mean, if lognormal) or chance of a catch, with the other terms
        at their medians or commonest levels. Null if that combination was never fished.
    - name: lower_95
      description: Lower 95% bound of expected.
    - name: upper_95
      description: Upper 95% bound of expected.
    - name: y
      description: For a cell, the mean of the term's second number.
  - name: term_stability
    description: 'One row per model, span of years and candidate: the selection repeated on those years alone.'
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: part
      description: 'The records described: positive, binomial (catch or no catch) or all.'
    - name: span
      description: all_years, which is the model's own selection; without_year; first_half or second_half.
    - name: left_out_year
      description: For without_year, which of the last five years is left out.
    - name: first_year
      description: The first year of the span.
    - name: last_year
      description: Its last.
    - name: term
      description: The term, as it was spelt in the settings.
    - name: is_selected
      description: Whether the term was chosen. Null if the span could not be fitted.
    - name: step
      description: Its place among the terms, from 1. Null if it was not chosen.
    - name: gain
      description: What it was worth when it was last tried, on the scale of the model's threshold.
  - name: trust_check
    description: One row per model and check of whether its index can be trusted (Dunn et al. 2000, Table 5).
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: check_name
      description: The check.
    - name: part
      description: data, fit or validation.
    - name: value
      description: What was measured; null if the data for it are not there.
    - name: limit_value
      description: The limit; null if the value is beyond the usual one and the model allows for that.
    - name: limit_is
      description: minimum or maximum.
    - name: is_ok
      description: Whether the value is within the limit; null if it could not be measured.
    - name: explanation
      description: What the value means, in a sentence.
  - name: unstandardised_index
    description: 'One row per model, kind of average and year: catch rates with no model, from the model''s records.'
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: series
      description: ratio_of_sums or arithmetic_mean (zero catches included), or geometric_mean (zeros left out).
    - name: fishing_year
      description: Named for the year in which it ends.
    - name: catch_rate
      description: In kg, or fish if they were counted, per unit of effort.
    - name: value
      description: The same, scaled to a geometric mean of 1.
  - name: variance_component
    description: One row per model, part and random term, and one for a lognormal part's residual. By REML.
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: part
      description: 'The records described: positive, binomial (catch or no catch) or all.'
    - name: term
      description: The random term, or residual.
    - name: sd
      description: Standard deviation on the scale of the link.
    - name: levels
      description: Number of levels, or of records.
  - name: vessel_effect
    description: 'One row per model, part, vessel and attribute of it: the vessel''s effect beside its length or power.'
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: part
      description: 'The records described: positive, binomial (catch or no catch) or all.'
    - name: level
      description: The vessel.
    - name: attribute
      description: length_m or power_kw.
    - name: value
      description: Its mean over the vessel's records.
    - name: effect
      description: The vessel's effect on the scale of the link.
    - name: effect_se
      description: Its standard error.
  - name: vessel_power
    description: 'One row per model, part and attribute: the line of vessel effect on the log of length or power.'
    columns:
    - name: analysis
      description: The analysis's name in cpue.toml.
    - name: part
      description: 'The records described: positive, binomial (catch or no catch) or all.'
    - name: attribute
      description: length_m or power_kw.
    - name: vessels
      description: Number of vessels that have it.
    - name: exponent
      description: 'The slope: catch rate, or the odds of a catch, goes as the attribute to this power.'
    - name: exponent_se
      description: Its standard error.
    - name: r2_pct
      description: Percentage of the variance between vessels that the line explains.
