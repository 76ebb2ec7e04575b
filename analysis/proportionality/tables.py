"""The result tables of comparisons, meta-analyses and simulations."""

from warehouse.results import result_table

FIT = {
    "cpue_series": ("text", "The series tested."),
    "reference_series": ("text", "The series that stand for abundance."),
    "species": ("text", "The species."),
    "age": ("integer", "The age; null for a series without ages."),
}
GROUP = {
    "group_by": ("text", "species, gear or age; `all` for the overall prior."),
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

ESTIMATE = result_table(
    "shape_estimate",
    "One row per comparison, CPUE series and age; for the orthogonal method, per reference too.",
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
    power=("text", "Whether data of this length, decline and c.v. could tell shapes of 0.5, 1 and 2 apart."),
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
    "One row per row of shape_estimate and true shape: Dunn et al.'s simulation at that fit's length and decline.",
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
PRIOR = result_table(
    "shape_prior",
    "One row per meta-analysis, group and parameter (Harley et al. 2001, equation 5).",
    **GROUP,
    fits=FITS,
    mean=MEAN,
    variance=VARIANCE,
    mean_lower_95=("number", "Lower profile-likelihood bound of the mean."),
    mean_upper_95=("number", "Its upper bound."),
    variance_lower_95=("number", "Lower profile-likelihood bound of the variance."),
    variance_upper_95=("number", "Its upper bound."),
    mass_below_1=("number", "For shape, the share of the prior that is hyperstable."),
    adjusted_mean=("number", "For shape, the mean less the 10% small-sample bias that Harley et al. found."),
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
    "One row per meta-analysis and admissible estimate that went into it.",
    **FIT,
    gear=("text", "The CPUE series' gear."),
    shape=("number", "The estimate."),
    log_sigma=("number", "Log of its error s.d."),
)
