"""The result tables of comparisons, meta-analyses and simulations."""

from warehouse.store.results import result_table

RAISE_CVS = "Raise cpue_cv or reference_cv"  # advice in the column `power`, which a report leaves out

FIT = {
    "cpue_series": ("text", "The series tested."),
    "reference_series": ("text", "The series that stand for abundance."),
    "stock": ("text", "The stock; null for series that have none."),
    "species": ("text", "The species."),
    "age": ("integer", "The age; null for a series without ages."),
}
GROUP = {
    "group_by": ("text", "species, gear, age, stock, species_group or method; `all` for the overall prior."),
    "group_name": ("text", "The group; `all` for the overall prior."),
    "parameter": ("text", "shape or log_sigma."),
}
PERCENTILES = {
    "true_shape": ("number", "The shape that was simulated."),
    "median": ("number", "Median of the estimates."),
    "p05": ("number", "Their 5th percentile."),
    "p95": ("number", "Their 95th percentile."),
    "p025": ("number", "Their 2.5th percentile."),
    "p975": ("number", "Their 97.5th percentile."),
}
MEAN, VARIANCE = ("number", "Mean of the prior."), ("number", "Variance of the prior.")
FITS = ("integer", "Number of estimates combined.")
SPECIES_GROUP = ("text", "The group of species that the series were loaded with.")
BOUNDS = {
    "mean_lower_95": ("number", "Lower profile-likelihood bound of the mean."),
    "mean_upper_95": ("number", "Its upper bound."),
    "variance_lower_95": ("number", "Lower profile-likelihood bound of the variance."),
    "variance_upper_95": ("number", "Its upper bound."),
}
P_VALUE = ("number", "Two-sided: Mann-Whitney for medians, Fisher's exact for shares. It takes fits as independent.")
CV_MULTIPLE = ("number", "The multiple of the assumed ratio of c.v.s, CPUE's to the reference's: 0.25, 0.5, 1, 2 or 4.")
VERDICT = ("text", "`holds 1`, `below 1` or `above 1`: where the 95% interval lies.")
HARLEY_BIAS_PCT = 10
# Harley et al. (2001), as mean and variance.
HARLEY_PRIORS = {
    "shape": {"cod": (0.75, 0.13), "flatfish": (0.64, 0.11), "gadiformes": (0.73, 0.10)},
    "log_sigma": {"cod": (-0.67, 0.18), "flatfish": (-0.86, 0.0), "gadiformes": (-0.65, 0.11)},
}

ESTIMATE = result_table(
    "shape_estimate",
    "One row per comparison, CPUE series, stock and age; for the orthogonal method, per reference too.",
    **FIT,
    gear=("text", "The CPUE series' gear."),
    method=("text", "orthogonal or structural."),
    pairs=("integer", "Years in which every series of the fit is positive."),
    shape=("number", "1 is proportional, below 1 hyperstable, above 1 hyperdepleted. Null only with a reason."),
    se=("number", "Its standard error. The orthogonal method's is asymptotic, and its bounds do not use it."),
    lower_95=("number", "Lower 95% bound."),
    upper_95=("number", "Upper 95% bound; may be infinite."),
    sigma=("number", "Structural: s.d. of the CPUE series' log error."),
    log_sigma_se=("number", "Structural: standard error of log sigma."),
    phi=("number", "Structural: variance of log abundance."),
    correlation=("number", "Of the log CPUE with the log reference, or with the mean of several."),
    reduction_pct=("number", "100 (1 − min / max) of the reference."),
    is_proper=("boolean", "Admissible but perhaps for the cut-off on phi."),
    is_admissible=("boolean", "Whether the estimate can be used."),
    reason=("text", "Why it is not admissible."),
    power=("text", "Whether these data could tell shapes of 0.5, 1 and 2 apart, or why no claim is made."),
    shared_reduction_pct=("number", "The even decline that has the variance of log abundance that the series share."),
    cpue_range=("number", "Max / min of the CPUE series."),
    reference_count=("integer", "Number of references in the fit."),
    error_ratio=("number", "Orthogonal: k, the assumed ratio of the CPUE's log error s.d. to the reference's."),
    reference_sigma=("number", "Structural: s.d. of the log error of the reference, or of the mean of several."),
    bias=("number", "Structural: the mean of admissible estimates in data simulated from this fit, less its shape."),
    bias_se=("number", "Its Monte Carlo standard error."),
    weighted_bias=("number", "The bias when the simulated estimates are weighted by 1 / se²."),
    assumed_cpue_cv=("number", "Orthogonal: the c.v. assumed for the CPUE series."),
    assumed_reference_cv=("number", "Orthogonal: the c.v. assumed for the reference."),
    cv_source=("text", "Orthogonal: `stated` if both c.v.s were set, and otherwise `default`."),
    own_cpue_cv=("number", "Orthogonal: root mean square of the CPUE series' own c.v.s. The fit does not use it."),
    own_reference_cv=("number", "Orthogonal: the same for the reference."),
    species_group=SPECIES_GROUP,
)
SURVEY_ERROR = result_table(
    "shape_survey_error",
    "One row per admissible structural row of shape_estimate and reference in its fit.",
    **FIT,
    gear=("text", "The CPUE series' gear."),
    species_group=SPECIES_GROUP,
    survey_series=("text", "The reference."),
    sigma=("number", "The s.d. of its log error."),
    log_sigma_se=("number", "Standard error of log sigma."),
)
CV_SENSITIVITY = result_table(
    "shape_cv_sensitivity",
    "One row per admissible orthogonal fit and multiple of its assumed ratio of c.v.s: the shape at that ratio.",
    **FIT,
    ratio_multiple=CV_MULTIPLE,
    cpue_cv=("number", "The CPUE's assumed c.v., times that multiple."),
    reference_cv=("number", "The reference's assumed c.v."),
    shape=("number", "The estimate with those c.v.s."),
    lower_95=("number", "Lower 95% bound."),
    upper_95=("number", "Upper 95% bound; may be infinite."),
    verdict=VERDICT,
)
POINT = result_table(
    "shape_point",
    "One row per row of shape_estimate and year used, with both series scaled to a mean of 1.",
    **FIT,
    year=("integer", "The year."),
    cpue=("number", "The CPUE series."),
    reference=("number", "The reference; the geometric mean of several."),
)
POWER = result_table(
    "shape_power",
    "One row per fit with a claim of power, and true shape: Dunn et al.'s simulation at its length and shared decline.",
    **FIT,
    **PERCENTILES,
)
SIMULATION = result_table(
    "shape_simulation",
    "One row per simulation and scenario (Dunn et al. 2000, Tables C1 to C3).",
    cv=("number", "C.v. of both series."),
    reduction_pct=("number", "Fall in true biomass."),
    pairs=("integer", "Number of years."),
    **PERCENTILES,
)
AGE_SIMULATION = result_table(
    "shape_age_simulation",
    "One row per simulation with ages, scenario and pair of indices. The true shape acts on the fished ages' total.",
    cv=("number", "C.v. of both series at each age."),
    reduction_pct=("number", "Fall in expected abundance."),
    pairs=("integer", "Number of years."),
    indices=("text", "`at age`, `summed`, or `summed, with unfished ages in the survey`."),
    age=("integer", "For indices at age, counting the youngest fished age as 1."),
    **PERCENTILES,
)
PRIOR = result_table(
    "shape_prior",
    "One row per meta-analysis, group and parameter (Harley et al. 2001, equation 5).",
    **GROUP,
    fits=FITS,
    mean=MEAN,
    variance=VARIANCE,
    **BOUNDS,
    mass_below_1=("number", "For shape, the share of the prior that is hyperstable."),
    adjusted_mean=("number", "For structural shapes only, the mean less Harley et al.'s 10% small-sample bias."),
    simulated_bias_pct=("number", "To set beside that 10%: the fits' mean simulated bias, over their mean shape."),
    weighted_bias_pct=("number", "The same with estimates weighted by 1 / se², as in a prior of variance 0."),
    pooled_as=("text", "`series` in a hierarchical fit; `angles` if any shape is orthogonal; or else `estimates`."),
)
SURVEY_PRIOR = result_table(
    "shape_prior_survey_error",
    "One row per meta-analysis and group: the distribution of the log of the surveys' error s.d.",
    group_by=GROUP["group_by"],
    group_name=GROUP["group_name"],
    surveys=("integer", "Number of survey series, each counted once for a stock, species and age."),
    mean=MEAN,
    variance=VARIANCE,
    **BOUNDS,
    median_sigma=("number", "exp(mean), which is about the c.v. of a typical survey."),
)
REGION = result_table(
    "shape_prior_region",
    "One row per row of shape_prior and variance within the joint 95% region, with the means that the region spans.",
    **GROUP,
    variance=VARIANCE,
    mean_low=("number", "Lowest mean in the region at this variance."),
    mean_high=("number", "Highest."),
)
SENSITIVITY = result_table(
    "shape_prior_sensitivity",
    "One row per meta-analysis, parameter and cut-off on phi: the overall prior under that cut-off.",
    parameter=GROUP["parameter"],
    min_phi=("number", "Structural fits with a smaller phi are left out."),
    fits=FITS,
    mean=MEAN,
    variance=VARIANCE,
)
PRIOR_CV_SENSITIVITY = result_table(
    "shape_prior_cv_sensitivity",
    "One row per prior on shape that has orthogonal estimates, and multiple of their assumed ratios of c.v.s.",
    group_by=GROUP["group_by"],
    group_name=GROUP["group_name"],
    ratio_multiple=CV_MULTIPLE,
    fits=FITS,
    refitted=("integer", "Those that were refitted at this ratio: the orthogonal ones whose `pairs` is known."),
    mean=MEAN,
    variance=VARIANCE,
    mean_lower_95=("number", "Lower profile-likelihood bound of the mean."),
    mean_upper_95=("number", "Its upper bound."),
    verdict=VERDICT,
)
ERROR_SENSITIVITY = result_table(
    "shape_prior_error_sensitivity",
    "One row per meta-analysis, parameter and cut-off on the CPUE error variance: the prior from structural fits.",
    parameter=GROUP["parameter"],
    min_error_variance=("number", "Admissible fits with a smaller sigma² are left out."),
    fits=FITS,
    mean=("number", "Mean of the prior; null with fewer than two fits."),
    variance=VARIANCE,
)
BY_GROUP = result_table(
    "shape_group",
    "One row per meta-analysis, parameter and group of estimates (Harley et al. 2001, Figures 3 and 4).",
    group_by=("text", "species, gear, age, stock or species_group."),
    group_name=("text", "The group."),
    parameter=GROUP["parameter"],
    fits=("integer", "Number of admissible estimates."),
    median=("number", "Their median."),
    median_lower_95=("number", "Its rough lower bound, a box plot's notch; null with fewer than five estimates."),
    median_upper_95=("number", "Its upper bound."),
    lower_quartile=("number", "Their 25th percentile."),
    upper_quartile=("number", "Their 75th percentile."),
)
RETENTION = result_table(
    "shape_retention",
    "One row per meta-analysis and measure of the data: admissible fits against those that were tried and rejected.",
    measure=("text", "Length of series, contrast in CPUE or the reference, or the share with several surveys."),
    retained_fits=("integer", "Number of admissible fits."),
    retained=("number", "The measure over them."),
    rejected_fits=("integer", "Number of rejected fits."),
    rejected=("number", "The measure over them."),
    p_value=P_VALUE,
)
SURVEYS = result_table(
    "shape_survey_count",
    "One row per meta-analysis and measure of the results: structural fits to one survey against those to several.",
    measure=("text", "The share admissible, or the median shape, s.e. or sigma of the admissible fits."),
    one_survey_fits=("integer", "Number of fits to one survey."),
    one_survey=("number", "The measure over them."),
    several_surveys_fits=("integer", "Number of fits to several."),
    several_surveys=("number", "The measure over them."),
    p_value=P_VALUE,
)
PUBLISHED = result_table(
    "shape_prior_published",
    "One row per meta-analysis and prior of Harley et al. (2001). They are for indices at age, not aggregated ones.",
    group_name=("text", "cod, flatfish or gadiformes."),
    parameter=GROUP["parameter"],
    mean=MEAN,
    variance=VARIANCE,
    mass_below_1=("number", "For shape, the share of the prior that is hyperstable."),
)
MEMBER = result_table(
    "shape_prior_member",
    "One row per meta-analysis and admissible estimate that went into it, or CPUE series of a hierarchical fit.",
    **FIT,
    gear=("text", "The CPUE series' gear."),
    shape=("number", "The estimate. In a hierarchical fit, it is drawn towards the overall mean."),
    log_sigma=("number", "Log of its error s.d., likewise."),
    species_group=SPECIES_GROUP,
)
