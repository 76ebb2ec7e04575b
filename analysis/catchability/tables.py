"""The result tables of the c.v. check and of the search for extreme years."""

from warehouse.store.results import result_table

SERIES, YEAR = ("text", "The index."), ("integer", "The year.")
KIND = ("text", "cpue, survey or model; null if it was not given.")
POOL = ("text", "The kind of series pooled, or all.")
KAPPA = ("number", "Above 2, the c.v.s are too small; below −2, too large.")
ADJUSTMENT = ("text", "default: the c.v. replaces the series' own. added: it is added to them as squares.")
TRIAL_CV = ("number", "The default or added c.v.")
P_VALUE = ("number", "The chance that random ranks give some year a deviation this large.")
THRESHOLD = ("number", "A year is extreme if its deviation is above this.")

CV_CHECK = result_table(
    "cv_check",
    "One row per catchability analysis and series of at least 4 years.",
    series=SERIES,
    kind=KIND,
    years=("integer", "Number of years."),
    time_steps=("integer", "Number of values, where the time step is under a year. Otherwise null."),
    median_cv=("number", "Median of the c.v.s that the assessment assumed."),
    masr=("number", "Median absolute standardised residual."),
    kappa=KAPPA,
    verdict=("text", "Whether the c.v.s are too small, too large or consistent with the residuals."),
    balancing_default_cv=("number", "The constant c.v. that makes kappa zero."),
    balancing_added_cv=("number", "The added c.v. that makes kappa zero; 0 if it is negative already."),
)
CV_YEAR = result_table(
    "cv_recommendation",
    "One row per catchability analysis, series and year, or period of a year.",
    series=SERIES,
    year=YEAR,
    period=("text", "The part of the year, where the time step is under a year. Otherwise null."),
    cv=("number", "The c.v. that the assessment assumed."),
    residual=("number", "The standardised residual (Francis et al. 2001, Table 1)."),
    recommended_cv=("number", "For CPUE, 0.2. For a survey, 0.2 added to the sampling c.v. Null for other kinds."),
    recommended_cv_low=("number", "For CPUE, 0.15, the low end of the range. For a survey, as recommended_cv."),
)
CV_GRID = result_table(
    "cv_grid",
    "One row per catchability analysis, series, adjustment and trial c.v.",
    series=SERIES,
    adjustment=ADJUSTMENT,
    cv=TRIAL_CV,
    kappa=KAPPA,
)
CV_BALANCE = result_table(
    "cv_balance",
    "One row per catchability analysis, kind, adjustment and trial c.v. (Francis et al. 2001, Tables 9 and 11).",
    kind=POOL,
    adjustment=ADJUSTMENT,
    cv=TRIAL_CV,
    below_minus_2=("integer", "Series with kappa below −2."),
    minus_2_to_0=("integer", "From −2 to 0."),
    zero_to_2=("integer", "From 0 to 2."),
    above_2=("integer", "Above 2."),
    balancing_cv=("number", "The c.v. at which the median kappa is zero, so that the signs balance."),
)
SIGN_TEST = result_table(
    "sign_test",
    "One row per catchability analysis, kind and test, pooled over series.",
    kind=POOL,
    test=("text", "autocorrelation: residuals a year apart, of one sign. positive_kappa: series with kappa over 0."),
    successes=("integer", "How many were."),
    trials=("integer", "Out of how many; half are expected."),
    p_value=("number", "Exact binomial test, two-sided."),
    p_one_sided=("number", "One-sided, in the direction observed."),
)
Q_CHECK = result_table(
    "q_check",
    "One row per catchability analysis and survey series with a q.",
    series=SERIES,
    species=("text", "Its species."),
    q=("number", "Its catchability."),
    species_ratio=("number", "Highest over lowest q among this species' surveys."),
    overall_ratio=("number", "Highest over lowest q among all the surveys."),
    is_plausible=("boolean", "Whether it is within the limits."),
    reason=("text", "Why not."),
)
CPUE_Q_CHECK = result_table(
    "cpue_q_check",
    "One row per catchability analysis and series of its comparable_cpue (Francis et al. 2001, recommendation 4).",
    series=SERIES,
    cpue_type=("text", "The name of its list in comparable_cpue."),
    species=("text", "Its species."),
    q=("number", "Its catchability, in its own unit of effort."),
    comparable_q=("number", "That times its factor in q_factors."),
    species_ratio=("number", "Highest over lowest comparable_q of its type and species. Null if it is the only one."),
    is_plausible=("boolean", "Whether that is at most max_q_ratio."),
)
CATCHABILITY = (CV_CHECK, CV_YEAR, CV_GRID, CV_BALANCE, SIGN_TEST, Q_CHECK, CPUE_Q_CHECK)

EXTREME_YEAR = result_table(
    "extreme_year",
    "One row per analysis and survey year.",
    series=("text", "The survey."),
    year=YEAR,
    species=("integer", "Species ranked in the year."),
    mean_rank=("number", "Mean over species of the year's rank, where 1 is the lowest biomass."),
    rank_deviation=("number", "Its distance from (years + 1) / 2."),
    threshold=THRESHOLD,
    p_value=P_VALUE,
    direction=("text", "low, average or high."),
)
VARIANT = result_table(
    "extreme_year_variant",
    "One row per analysis, variant of Francis et al.'s section 4.4.1, and year.",
    variant=("text", "precise_species, mean_deviation or two_groups."),
    year=YEAR,
    deviation=("number", "The variant's statistic."),
    threshold=THRESHOLD,
    p_value=P_VALUE,
    is_extreme=("boolean", "Whether p_value is at most 0.05."),
)
RATIO = result_table(
    "extreme_year_ratio",
    "One row per analysis and pair of consecutive surveys with an extreme year (Francis et al. 2001, Table 6).",
    higher_year=("integer", "The year with the higher mean rank."),
    lower_year=("integer", "The other."),
    median_ratio=("number", "Median over species of the first year's biomass over the second's."),
    species_above_1_5=("integer", "Species whose ratio is above 1.5."),
    species=("integer", "Species with a positive biomass in both years."),
)
AGREEMENT = result_table(
    "extreme_year_agreement",
    "One row per analysis and outside source that the extreme years are checked against.",
    against=("text", "cpue_residuals, or the environmental variable."),
    matches=("integer", "Residuals with the sign of the extreme year, or extreme years that the variable picks out."),
    trials=("integer", "Out of how many."),
    expected=("number", "Matches expected by chance: half, or n² / N."),
    p_value=("number", "Two-sided binomial for residuals; the hypergeometric chance of as many for a variable."),
)
TREND = result_table(
    "species_trend",
    "One row per analysis, species and year.",
    species=("text", "The species."),
    year=YEAR,
    relative_biomass=("number", "Biomass over the species' mean."),
)
SPECIES_CV = result_table(
    "species_cv",
    "One row per analysis, series and species that has c.v.s (Francis et al. 2001, Figure 1).",
    series=("text", "The survey."),
    species=("text", "The species."),
    years=("integer", "Years in which it has a c.v."),
    mean_cv=("number", "The mean of its c.v.s."),
    is_precise=("boolean", "Whether that is at most max_cv."),
)
BY_SERIES = result_table(
    "extreme_year_by_series",
    "One row per analysis with other_series, series and survey year (Francis et al. 2001, Figure 6).",
    series=("text", "The survey."),
    year=YEAR,
    p_value=P_VALUE,
    direction=("text", "low, average or high."),
)
OVERLAP = result_table(
    "extreme_year_overlap",
    "One row per analysis with other_series, and year that is extreme in any series.",
    year=YEAR,
    series_surveyed=("integer", "Series with a survey in the year."),
    series_extreme=("integer", "Those in which it is extreme."),
    low_in=("text", "The series in which catchability was low."),
    high_in=("text", "Those in which it was high."),
    is_consistent=("boolean", "Whether the extremes are all in one direction. Null if there is only one."),
)
COMMON_TREND = result_table(
    "species_trend_by_series",
    "One row per analysis, species, set of series, series and year common to the set (Francis et al. 2001, Figure 7).",
    species=("text", "The species."),
    series_set=("integer", "Numbers the species' sets of series with 3 or more years in common, largest first."),
    series=("text", "The survey."),
    year=YEAR,
    relative_biomass=("number", "Biomass over its mean in those years. Null if that is zero."),
)
CORRELATION = result_table(
    "species_trend_correlation",
    "One row per analysis, species and pair of series with 3 or more years in common.",
    species=("text", "The species."),
    series=("text", "One survey."),
    other_series=("text", "The other."),
    years=("integer", "Years in which both have a value."),
    correlation=("number", "Pearson's correlation of the two biomasses in those years. Null if one does not vary."),
)
EXTREME_YEARS = (
    *(EXTREME_YEAR, VARIANT, RATIO, AGREEMENT, TREND, SPECIES_CV),
    *(BY_SERIES, OVERLAP, COMMON_TREND, CORRELATION),
)
