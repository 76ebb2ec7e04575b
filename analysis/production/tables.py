"""The result tables of a production model."""

from warehouse.column_words import named
from warehouse.store.findings import SENTENCE
from warehouse.store.results import result_table
from warehouse.store.schema import Table

QUANTITIES = {
    "b0_t": ("number", "Unfished biomass in tonnes. Null if the data give no estimate."),
    "current_biomass_t": ("number", "Biomass at the start of the year after the last catch."),
    "current_production_t": ("number", "Surplus production at that biomass."),
    "msy_t": ("number", "Maximum sustainable yield."),
    "depletion": ("number", "Current biomass over B0."),
    "productivity": ("number", "MSY over the biomass that gives it."),
}
BOUNDED = ("boolean", "Whether the data give the 95% interval of B0 an upper end. Null for a state-space refit.")
FROM_PRIOR = "estimated with its prior"
B_STATUS = {
    "b_over_bmsy": ("number", "State-space: biomass over that at MSY."),
    "b_over_bmsy_lower_95": ("number", "Its lower 95% bound."),
    "b_over_bmsy_upper_95": ("number", "Its upper bound."),
}
F_OVER_FMSY = ("number", "State-space: the last catch over the biomass at the start of its year, over productivity.")
YEAR = ("integer", "The year.")
# The values of production_prior.parameter, in words.
PARAMETERS = {
    "b0_t": "B0 (t)",
    "productivity": "productivity",
    "initial_depletion": "initial depletion",
    "process_sd": "process s.d.",
    "observation_sd": "error s.d.",
    "shape": "shape",
}

ESTIMATE = result_table(
    "production_estimate",
    "One row per production model.",
    stock=("text", "The stock of the annual_catch source."),
    curve=("text", "parabola, pella-tomlinson or fox."),
    peak=("number", "Biomass at MSY over B0."),
    current_year=("integer", "The year after the last catch."),
    **QUANTITIES,
    b0_lower_95_t=("number", "Lower 95% bound of B0."),
    b0_upper_95_t=("number", "Upper bound; may be infinite."),
    is_bounded=BOUNDED,
    note=("text", "What to be wary of."),
    interval_drop=("number", "The fall in log-likelihood at the ends of a 95% interval: 1.92 if every c.v. is given."),
    method=("text", "deterministic or state-space."),
    b_over_bmsy=("number", "State-space: current biomass over that at MSY."),
    f_over_fmsy=F_OVER_FMSY,
    process_sd=("number", "State-space: the s.d. of a year's error in log biomass."),
    mohn_rho_biomass=("number", "State-space: the mean relative difference of five peels' last B/Bmsy from the fit's."),
    mohn_rho_harvest=("number", "The same for F/Fmsy."),
)
INTERVAL = result_table(
    "production_interval",
    "One row per production model and quantity, with its 95% interval.",
    quantity=("text", "A column of production_estimate."),
    estimate=("number", "Its estimate."),
    lower_95=("number", "Lower bound."),
    upper_95=("number", "Upper bound; may be infinite."),
)
TRAJECTORY = result_table(
    "production_trajectory",
    "One row per production model and year, to the year after the last catch.",
    year=YEAR,
    catch_t=("number", "Catch during the year."),
    biomass_t=("number", "Biomass at its start."),
    production_t=("number", "Surplus production during it."),
    lower_95_t=("number", "Lower 95% bound of biomass."),
    upper_95_t=("number", "Upper bound; may be infinite."),
    **B_STATUS,
    f_over_fmsy=("number", "State-space: catch over biomass, over productivity."),
    f_over_fmsy_lower_95=("number", "Its lower 95% bound."),
    f_over_fmsy_upper_95=("number", "Its upper bound."),
    process_error=("number", "State-space: log biomass less what the year before led the model to expect."),
)
FIT = result_table(
    "production_fit",
    "One row per production model, index and year.",
    series=("text", "The index."),
    kind=("text", "cpue, survey or model."),
    species=("text", "The index's species."),
    year=YEAR,
    observed=("number", "The index."),
    expected=("number", "q × biomass^shape."),
    cv=("number", "The c.v. that the fit used or estimated; for lognormal errors, the s.d. of the logs."),
    sampling_cv=("number", "The index's own c.v., if it has one."),
    error_distribution=("text", "norm or lognorm, as Francis et al. (2001) name them."),
    q=("number", "The index's catchability."),
    shape=("number", "The power of biomass to which the index is proportional."),
    leslie_biomass_t=("number", "Biomass at the first catch by Leslie depletion; null if the index does not fall."),
    time_of_year=("number", "State-space: the share of the year gone when the index is taken."),
    one_step_residual=("number", "State-space: the value against its forecast from earlier ones, in s.d.s."),
    leverage=("number", "State-space: the share of the value's error variance that the fitted biomass takes up."),
)
PROFILE = result_table(
    "production_profile",
    "One row per deterministic production model and trial B0.",
    b0_t=("number", "The trial B0."),
    productivity=("number", "The best productivity there, if it is estimated."),
    log_likelihood_drop=(
        "number",
        "Log-likelihood below the best. The 95% interval is where it is under interval_drop.",
    ),
)
PROJECTION = result_table(
    "production_projection",
    "One row per production model, constant catch and future year.",
    catch_t=("number", "The catch in every year from the current one."),
    year=YEAR,
    biomass_t=(
        "number",
        "At the start of the year; 0 once the stock cannot supply the catch. State-space: median.",
    ),
    depletion=("number", "That over B0."),
    lower_95_t=("number", "State-space: the 2.5th percentile of biomass."),
    upper_95_t=("number", "The 97.5th."),
)
SHAPE = result_table(
    "production_shape",
    "One row per production model and shape: the model refitted with CPUE proportional to biomass^shape.",
    shape=("number", "The shape; the mean, if the CPUE series have different ones."),
    source=("text", f"`assumed`, the comparison that estimated it, or `{FROM_PRIOR}`."),
    **QUANTITIES,
    is_bounded=BOUNDED,
    log_likelihood_drop=("number", "Log-likelihood below that of the main fit."),
    **B_STATUS,
    f_over_fmsy=F_OVER_FMSY,
)
BY_CURVE = result_table(
    "production_by_curve",
    "One row per curve, for a model whose parabola does not peak at 0.5: its fit, and a Pella-Tomlinson refit.",
    curve=("text", "parabola or pella-tomlinson. Both have the model's peak."),
    **QUANTITIES,
    lowest_depletion=("number", "The least biomass of any year, over B0."),
    log_likelihood_drop=("number", "Log-likelihood below that of the main fit. Negative if this curve fits better."),
    **B_STATUS,
    f_over_fmsy=F_OVER_FMSY,
)
CURVE = result_table(
    "production_curve",
    "One row per production model and hundredth of B0: its fitted curve (Vignaux & Gilbert 1993, Figure 7).",
    depletion=("number", "Biomass over B0."),
    biomass_t=("number", "That biomass."),
    production_t=("number", "Surplus production in a year that starts with it."),
)
RISK = result_table(
    "production_risk",
    "One row per state-space model, constant catch, future year and limit.",
    catch_t=("number", "The catch in every year from the current one."),
    year=YEAR,
    limit_depletion=("number", "The limit, as a share of B0: each of `limits`, and the biomass at MSY."),
    probability=("number", "That biomass is below it at the start of the year."),
    probability_by_then=("number", "That it has been below it in any year from the current one to this."),
)
CHECK = result_table(
    "production_check",
    "One row per state-space model and acceptance check.",
    check_name=("text", "The check."),
    subject=("text", "The series, parameter or result that it is of."),
    value=("number", "What was measured."),
    limit_value=("number", "The value, or its size, at which the check turns from passing to failing."),
    is_ok=("boolean", "Whether it passed; null if it could not be measured."),
    explanation=("text", "What was found, and for a failure what to do."),
)
PRIOR = result_table(
    "production_prior",
    "One row per state-space model and parameter that has a prior.",
    parameter=("text", "Its key in `priors`."),
    series=("text", "The index, if the parameter is of one."),
    prior_median=("number", "The prior's median."),
    prior_log_sd=("number", "The s.d. of its logarithm."),
    estimate=("number", "The estimate."),
    log_se=("number", "The standard error of its logarithm."),
    variance_ratio=("number", "The estimate's variance over the prior's. Near 1, the data said nothing of it."),
)
RETROSPECTIVE = result_table(
    "production_retrospective",
    "One row per state-space model, peel that converged, and catch year.",
    peel=("integer", "Years taken off the end of the catches and indices; 0 for the fit itself."),
    year=YEAR,
    b_over_bmsy=("number", "Biomass at the start of the year, over that at MSY."),
    f_over_fmsy=("number", "Catch over that biomass, over productivity."),
)
HINDCAST = result_table(
    "production_hindcast",
    "One row per state-space model, index and year that a peel forecasts.",
    series=("text", "The index."),
    year=YEAR,
    observed=("number", "The index."),
    forecast=("number", "Its forecast by a fit to the years before, with the catches known."),
    last_observed=("number", "The value before it, which is a random walk's forecast."),
)
START = result_table(
    "production_start",
    "One row per state-space model and start of its search.",
    start_b0_t=("number", "The B0 from which it started."),
    start_productivity=("number", "The productivity."),
    has_converged=("boolean", "Whether it reached a maximum."),
    b0_t=("number", "The B0 at which it ended."),
    b_over_bmsy=("number", "Current biomass there, over that at MSY."),
    log_likelihood_drop=("number", "Log-likelihood, priors included, below the best."),
)

ALL: tuple[Table, ...] = (ESTIMATE, INTERVAL, TRAJECTORY, FIT, PROFILE, PROJECTION, SHAPE, BY_CURVE, CURVE)
ALL += (RISK, CHECK, PRIOR, RETROSPECTIVE, HINDCAST, START, SENTENCE)


def parameter_words(name: str) -> str:
    """A parameter, or else a column, as a sentence gives it."""
    return "B0" if name == "b0_t" else PARAMETERS.get(name) or named(name)
