"""The result tables of a standardisation."""

from typing import Any

from analysis.standardisation.targeting import tables as targeting
from warehouse.store.findings import SENTENCE
from warehouse.store.results import CPUE_INDEX, LEVEL_INDEX, YEAR, result_table

INFINITE_SE = 10  # only separation gives an effect_se this large
SCORE_PLACES = 3  # to which the report gives a predictive score

PART = ("text", "The records described: positive, binomial (catch or no catch) or all.")
RECORDS = ("count", "Number of records.")
LEVEL = ("text", "A level of the term, or a point on its curve.")
TERM = ("text", "The term, as it was spelt in the settings.")
DF = ("integer", "Coefficients that the term adds, not counting those aliased.")
EDF = (
    "number",
    "The change in effective degrees of freedom. Penalties make it less than the term's coefficients, and negative "
    "where the term takes over from a random term or a smooth.",
)
R2 = (
    "number",
    "Percentage of the null deviance explained with the term in the model. Random terms can make it negative.",
)
TOTAL_R2 = ("number", "With random terms, the percentage explained of the random and residual variances together.")
AIC = ("number", "Akaike's information criterion with the term in the model.")
BIC = ("number", "The same, with a penalty of log(records) for each parameter in place of 2.")
F = ("number", "Fall in deviance per coefficient added, over the residual variance.")

INDEX_COVARIANCE = result_table(
    "index_covariance",
    "One row per model and pair of years: the covariance of the log canonical index.",
    fishing_year=YEAR,
    other_year=("integer", "The other year of the pair."),
    covariance=("number", "Covariance of the two years' log indices."),
)
SPLIT_INDEX = result_table(
    "split_index",
    "One row per model, level, year and period that has records: each level's index, canonical over its own times.",
    level=("text", "The level of `by`; null if the model has none."),
    fishing_year=YEAR,
    period=("integer", "The half, quarter or month, from 1 at the start of the fishing year; null if there are none."),
    **{c.name: (c.type, c.doc) for c in LEVEL_INDEX.columns[3:] if c.name != "filled_share"},
    season_start=("number", "The share of the fishing year that has gone when the period starts."),
    season_end=("number", "The same when it ends."),
)
SHARED_ERROR = result_table(
    "shared_error",
    "One row per model and error that all vessels share: what advised_cv holds. A model of a survey has no rows, and "
    "nor has one without diagnostics, or one that was fitted in the engine.",
    component=("text", "area (year by area) or season (year by fortnight or month)."),
    treatment=(
        "text",
        "added: it is in advised_cv. in model: left out, since the model has it. unknown: the records cannot show it.",
    ),
    cells=("text", "If it is added, what divides the year: stat_area, subarea, square, fortnight or month."),
    sd=("number", "If it is added, the standard deviation of a cell's departure from the log index."),
)
REFERENCE_VALUE = result_table(
    "reference_value",
    "One row per model, part and column of its terms: how that column is set when `rate` is predicted.",
    part=PART,
    column_name=("text", "The column."),
    treatment=(
        "text",
        "stated: held as `at` says. usual: held at its median or commonest level. own records: averaged over the "
        "ground, level or period. fleet: averaged over all the records. no effect: a random term, held at zero.",
    ),
    value=("text", "The value at which it is held, if it is stated or usual."),
)
UNSTANDARDISED = result_table(
    "unstandardised_index",
    "One row per model, kind of average and year: catch rates with no model, from the model's records.",
    series=("text", "ratio_of_sums or arithmetic_mean (zero catches included), or geometric_mean (zeros left out)."),
    fishing_year=YEAR,
    catch_rate=("number", "In kg, or fish if they were counted, per unit of effort."),
    value=("number", "The same, scaled to a geometric mean of 1."),
)
STEP = result_table(
    "model_step",
    "One row per model, part and accepted term, in the order of entry. The terms that a backward selection kept "
    "enter as they were listed, with interactions last.",
    part=PART,
    step=("integer", "Position in the model, from 1."),
    term=TERM,
    df=DF,
    r2_pct=R2,
    aic=AIC,
    bic=BIC,
    f_statistic=F,
    is_forced=("boolean", "True if the term did not have to pass the criterion."),
    edf=EDF,
    total_r2_pct=TOTAL_R2,
)
CANDIDATE = result_table(
    "model_candidate",
    "One row per model, step and term offered at that step (Vignaux & Gilbert 1993, Table 4). In a backward "
    "selection each row is a drop that was tried, and its r², AIC and BIC are of the model without the term.",
    part=PART,
    step=("integer", "The position that was on offer. In a backward selection, the round of drops, from 1."),
    term=TERM,
    df=DF,
    r2_pct=R2,
    aic=AIC,
    bic=BIC,
    f_statistic=F,
    is_selected=("boolean", "True for the term that took the position. Never true in a backward selection."),
    note=("text", "Why the term could not be chosen, or had to go or to stay, if so."),
    edf=EDF,
    total_r2_pct=TOTAL_R2,
    gain=("number", "What the term is worth by the criterion, on the scale of `threshold`."),
    is_dropped=("boolean", "In a backward selection, whether the term went at this step. Null in a forward one."),
)
EXCLUSION = result_table(
    "model_exclusion",
    "One row per model, reason and year: the core fleet's records that were left out. Each counts under one reason.",
    reason=("text", "What the records lack."),
    fishing_year=YEAR,
    records=("count", "How many."),
    catch_kg=("number", "Their catch in kg; null if it was counted."),
    catch_count=("number", "Their catch in numbers of fish; null if it was weighed."),
)
SUMMARY = result_table(
    "model_summary",
    "One row per model and part.",
    part=PART,
    family=("text", "The part's distribution."),
    per=("text", "The measure of effort; null for catch per record."),
    records=RECORDS,
    coefficients=("integer", "Fixed coefficients estimated."),
    r2_pct=("number", "Percentage of the null deviance explained. Random terms can make it negative."),
    aic=(
        "number",
        "Akaike's information criterion. A lognormal model's is on the log scale, and by ML if it has random terms "
        "but no smooth. With smooths, or random terms in another family, it is conditional and counts `edf`.",
    ),
    bic=BIC,
    dispersion=(
        "number",
        "Residual variance, Pearson dispersion or a penalised fit's own; 1 if the family has none. With prior weights "
        "it is that of a record whose weight is 1.",
    ),
    tweedie_power=("number", "The Tweedie variance power."),
    theta=("number", "The negative binomial's size: variance = mean + mean² / theta."),
    edf=("number", "Effective degrees of freedom. In a penalised fit they include those of the random terms."),
    per_as=("text", "offset, or rate if the catch is divided by `per`; null if the part does not use `per`."),
    measure=("text", "weight if catches are in kg, or number if they are counts of fish."),
    first_month=("integer", "The calendar month from which periods count; null if there are none."),
)
INDEX_PART = result_table(
    "index_part",
    "One row per model, part and year: each part's own canonical index.",
    part=PART,
    **{c.name: (c.type, c.doc) for c in CPUE_INDEX.columns[2:9]},
)
STEP_INDEX = result_table(
    "step_index",
    "One row per model, part, step and year: the index with the terms up to that step, and year.",
    part=PART,
    step=("integer", "Position in the model, from 1."),
    term=TERM,
    fishing_year=YEAR,
    value=("number", "The canonical index."),
)
COEFFICIENT = result_table(
    "model_coefficient",
    "One row per model, part and column of the design, on the scale of the link.",
    part=PART,
    term=TERM,
    level=("text", "The level, and for a curve the number of its basis function."),
    estimate=("number", "The coefficient. A plain or logged number's is per unit, about its mean."),
    se=("number", "Its standard error."),
    is_estimated=("boolean", "False for a reference level or an aliased column, which is held at 0."),
)
VARIANCE_COMPONENT = result_table(
    "variance_component",
    "One row per model, part and random term, and one for a lognormal part's residual. By REML.",
    part=PART,
    term=("text", "The random term, or residual."),
    sd=("number", "Standard deviation on the scale of the link."),
    levels=("count", "Number of levels, or of records."),
)
RANDOM_EFFECT = result_table(
    "random_effect",
    "One row per model, random term and level.",
    part=PART,
    term=TERM,
    level=LEVEL,
    effect=("number", "The predicted effect on the scale of the link."),
    effect_se=("number", "Its prediction error."),
)
TERM_EFFECT = result_table(
    "term_effect",
    "One row per model, part, term and level, point on a curve or cell. Cells are for a surface, and for an "
    "interaction that lacks any of its main terms. Other interactions have no rows.",
    part=PART,
    term=TERM,
    level=LEVEL,
    x=("number", "For a curve, the value of its column. For a cell, the mean of the term's first number."),
    records=RECORDS,
    effect=("number", "The term's contribution on the scale of the link, less its mean over the records."),
    effect_se=("number", "Its standard error."),
    expected=(
        "number",
        "Catch rate in kg or fish (geometric mean, if lognormal) or chance of a catch, with the other terms at their "
        "medians or commonest levels. Null if that combination was never fished.",
    ),
    lower_95=("number", "Lower 95% bound of expected."),
    upper_95=("number", "Upper 95% bound of expected."),
    y=("number", "For a cell, the mean of the term's second number."),
)
TERM_DISTRIBUTION = result_table(
    "term_distribution",
    "One row per model, part, term that has effects, level and year with records.",
    part=PART,
    term=TERM,
    level=LEVEL,
    fishing_year=YEAR,
    records=RECORDS,
)
INFLUENCE = result_table(
    "influence",
    "One row per model, part, term but year, and year (Bentley et al. 2012).",
    part=PART,
    term=TERM,
    fishing_year=YEAR,
    influence=("number", "exp of the term's mean contribution in the year less its mean over all records."),
)
INFLUENCE_SUMMARY = result_table(
    "influence_summary",
    "One row per model, part and term but year.",
    part=PART,
    term=TERM,
    overall=("number", "exp(mean |log influence|) − 1."),
    trend=("number", "exp(slope of log influence on year) − 1."),
)
RESIDUAL = result_table(
    "model_residual",
    "One row per model, part and record used.",
    part=PART,
    event_id=("text", "The record."),
    fishing_year=YEAR,
    observed=("number", "Log catch rate (lognormal), catch rate (gamma), 0 or 1 (binomial), or else the catch."),
    fitted=("number", "The fitted value on the same scale, random effects included."),
    residual=("number", "Standardised if lognormal and not censored; otherwise a randomised quantile residual."),
    censored=("text", "below or above, where `observed` is a bound and the true value is on that side of it."),
)
RESIDUAL_SUMMARY = result_table(
    "residual_summary",
    "One row per model, part, covariate and level or interval: the residuals of its records. Year is a covariate here.",
    part=PART,
    covariate=("text", "The column."),
    role=("text", "in model, offered (and not chosen) or not offered."),
    level=("text", "The level, or the middle of the interval."),
    x=("number", "For a number, the middle of the interval. The first and last also hold the values beyond them."),
    records=RECORDS,
    vessels=("count", "Known vessels that caught anything, or in a binomial part that fished; null if none is known."),
    mean=("number", "The mean residual."),
    lower_95=("number", "Its lower 95% bound, if the records are independent; null for a single record."),
    upper_95=("number", "Its upper 95% bound."),
    lower_quartile=("number", "The lower quartile of the residuals."),
    median=("number", "Their median."),
    upper_quartile=("number", "Their upper quartile."),
)
CENSORING = result_table(
    "censoring",
    "One row per model with `censor`, and year: how much was known of the catches.",
    fishing_year=YEAR,
    records=("integer", "The sum of the five counts that follow."),
    exact_records=("integer", "Records whose catch was taken as known."),
    below_records=("integer", "Records whose catch was known only to be under a bound."),
    above_records=("integer", "Records whose catch was known only to be at least a bound, or what a trip had left."),
    unbounded_zeros=("integer", "Zeros that had no bound, which a lognormal or gamma model leaves out."),
    after_limit_records=("integer", "Records left out because their trip had reached its limit."),
    unbounded_zero_share=("number", "`unbounded_zeros`, as a share of the records that were not after a limit."),
)
IMPLIED_INDEX = result_table(
    "implied_index",
    "One row per model, area or target, and year: the index with that stratum's residuals put back.",
    part=PART,
    dimension=("text", "stat_area, subarea or target_species."),
    level=("text", "The area or target."),
    fishing_year=YEAR,
    records=RECORDS,
    vessels=("count", "Number of known vessels; null if none is known."),
    value=("number", "The implied index."),
    log_se=("number", "Standard error of its logarithm."),
)
DISTRIBUTION = result_table(
    "distribution_comparison",
    "One row per model and distribution for the positive catches, each fitted with the final terms.",
    part=PART,
    distribution=("text", "lognormal, gamma, weibull or log-logistic."),
    log_likelihood=("number", "On the scale of the catch rate, so that they compare. Null if it did not converge."),
    aic=("number", "Akaike's information criterion."),
    delta_aic=("number", "AIC above the best."),
    records=("count", "Records used: all, or 30,000 spread evenly over the range of catches."),
)
BOX_COX = result_table(
    "box_cox",
    "One row per model and power of the positive catch rates: the Box-Cox profile, with the final terms.",
    part=PART,
    power=("number", "0 is the log, 0.5 the square root, and 1 the rate as it is."),
    point=("text", "best, lower_95 or upper_95. Null for the grid of powers from −2 to 2."),
    log_likelihood_drop=("number", "How far the log-likelihood is below that of the best power."),
    records=("count", "Records used, which are those of distribution_comparison."),
)
TERM_STABILITY = result_table(
    "term_stability",
    "One row per model, span of years and candidate: the selection repeated on those years alone.",
    part=PART,
    span=("text", "all_years, which is the model's own selection; without_year; first_half or second_half."),
    left_out_year=("integer", "For without_year, which of the last five years is left out."),
    first_year=("integer", "The first year of the span."),
    last_year=("integer", "Its last."),
    term=TERM,
    is_selected=("boolean", "Whether the term was chosen. Null if the span could not be fitted."),
    step=("integer", "Its place among the terms, from 1. Null if it was not chosen."),
    gain=("number", "What it was worth when it was last tried, on the scale of the model's threshold."),
)
TOW_LENGTH = result_table(
    "rate_by_tow_length",
    "One row per model and tow length: a kernel smooth of catch rate, zero catches included.",
    measure=("text", "distance_nm, or duration_h where distance is mostly missing."),
    length=("number", "The tow length."),
    catch_rate=("number", "Catch in kg, or fish if they were counted, per unit of length."),
    records=RECORDS,
)
CHECK = result_table(
    "model_check",
    "One row per model, part and check of the fit.",
    part=("text", "positive, binomial or all; null for a check of the whole index."),
    check_name=(
        "text",
        "convergence, variances_at_zero, confounding, dispersion, separation, aliasing, thin_years or "
        "fleet_connectivity; where they arise, cyclic_period, rare_zeros, near_confounding and void_errors; and over "
        "space, habitat, field_variance, field_range, unfished_share and mesh_spacing.",
    ),
    is_ok=("boolean", "Whether it passed."),
    message=("text", "What was found."),
    advice=("text", "What to try, if it did not pass."),
    levels=(
        "text",
        "For separation, the levels concerned. They are kept out of the message, as they may name vessels.",
    ),
)
STRESS_TEST = result_table(
    "stress_test",
    "One row per model and stress test: what one change to the data or the model does to the index.",
    test=("text", "The change."),
    largest_change=("number", "The variant over the index, less 1, in the year where they differ most."),
    fishing_year=("integer", "That year. These three are null if the variant cannot be fitted."),
    trend_change=("number", "The same for the rise of a log-linear trend from the first year to the last."),
    is_warning=("boolean", "Whether the change is both large and beyond sampling error."),
    explanation=("text", "In a sentence, with any vessel or record concerned and what to do."),
)
STRESS_INDEX = result_table(
    "stress_index",
    "One row per model, stress test and year: the index under that test.",
    test=("text", "The change."),
    fishing_year=YEAR,
    value=("number", "On the scale of the model's own index."),
)
VESSEL_EFFECT = result_table(
    "vessel_effect",
    "One row per model, part, vessel and attribute of it: the vessel's effect beside its length or power.",
    part=PART,
    level=("text", "The vessel."),
    attribute=("text", "length_m or power_kw."),
    value=("number", "Its mean over the vessel's records."),
    effect=("number", "The vessel's effect on the scale of the link."),
    effect_se=("number", "Its standard error."),
)
VESSEL_POWER = result_table(
    "vessel_power",
    "One row per model, part and attribute: the line of vessel effect on the log of length or power.",
    part=PART,
    attribute=("text", "length_m or power_kw."),
    vessels=("count", "Number of vessels that have it."),
    exponent=("number", "The slope: catch rate, or the odds of a catch, goes as the attribute to this power."),
    exponent_se=("number", "Its standard error."),
    r2_pct=("number", "Percentage of the variance between vessels that the line explains."),
)
AREA_GROUP = result_table(
    "area_group",
    "One row per model, part and level of a fixed area term: neighbours with like catch rates share a group.",
    part=PART,
    term=TERM,
    level=("text", "The area."),
    area_group=("integer", "Its group, from 1."),
)
AREA_INDEX = result_table(
    "area_index",
    "One row per model that is summed over space, and year.",
    fishing_year=YEAR,
    total=("number", "The sum of km² × expected catch rate. For a survey, kg or numbers of fish."),
    total_log_se=("number", "Standard error of its logarithm."),
    km2=("number", "The area summed over."),
    unfished_share=("number", "The share of the total from areas, or cells, that were not fished that year."),
    non_spatial_value=("number", "The canonical index of the same terms, with one year effect for all the ground."),
    latitude=("number", "Of the centre of gravity. This and the next two are null for area weights."),
    longitude=("number", "Of the centre of gravity. It passes 180 where the ground crosses the date line."),
    occupied_km2=("number", "The total over the density that the average fish is at."),
)
SPATIAL_SUMMARY = result_table(
    "spatial_summary",
    "One row per spatial model and part.",
    part=PART,
    range_km=("number", "The distance at which the correlation has fallen to about 0.13."),
    spatial_sd=("number", "Standard deviation of the lasting field, on the scale of the link."),
    yearly_sd=("number", "That of the yearly fields; null if there are none."),
    rho=("number", "The correlation of one year's field with the next; null unless yearly is ar1."),
    spacing_km=("number", "The median side of the mesh's triangles."),
    vertices=("count", "Number of vertices of the mesh."),
)
SQUARE = {
    "latitude": ("number", "Of the square's centre."),
    "longitude": ("number", "Of the square's centre. It passes 180 where the ground crosses the date line."),
    "height_deg": ("number", "The square's side, in degrees of latitude."),
    "width_deg": ("number", "And of longitude."),
    "records": RECORDS,
    "vessels": ("count", "Number of known vessels that caught anything; null if no vessel is known."),
}
DENSITY_MAP = result_table(
    "density_map",
    "One row per spatial model, year and square as wide as the mesh's spacing.",
    fishing_year=YEAR,
    **SQUARE,
    vessels_ever=("count", "The same, over all years."),
    density=("number", "The mean expected catch rate of the grid's cells in the square."),
    relative_density=("number", "The same, over its mean for all the ground and years."),
)
RESIDUAL_MAP = result_table(
    "residual_map",
    "One row per spatial model, part and square with records.",
    part=PART,
    **SQUARE,
    residual=("number", "The mean residual of its records, over all years."),
)
BASIS = result_table(
    "model_basis",
    "One row per model. Two models' AICs or BICs can be compared if their likelihood and checksum are the same.",
    like_model=("text", "The model that it is `like`, and so a sensitivity of."),
    likelihood=("text", "For each part, the response and how any random effects enter; and any weights."),
    checksum=("text", "Of the years, vessels and catches of the records that were fitted, in any order."),
)
SCORED = {
    "records": ("count", "Records that were scored."),
    "unscored_records": ("count", "Records for which the other folds gave no prediction."),
    "score": ("number", "The mean log predictive density of the catch, in kg or fish. Higher is better."),
}
PREDICTIVE_SCORE = result_table(
    "predictive_score",
    "One row per model that has `folds`. Two scores can be compared if their outcome and checksum are the same.",
    folds=("integer", "Folds in which any record was scored."),
    held_out=("text", "What was held out whole: trips, vessel-years or records."),
    **SCORED,
    score_se=("number", "Its standard error, from the spread of the folds."),
    outcome=("text", "What was predicted: catch (a density, with any mass at zero), count or presence."),
    checksum=("text", "Of the years, vessels, catches and folds of the records that were scored, in any order."),
)
FOLD_SCORE = result_table(
    "fold_score",
    "One row per model and fold that has records: how well a fit to the other folds predicts them.",
    fold=("integer", "The fold, from 1."),
    **SCORED,
)
BESIDE = result_table(
    "beside_index",
    "One row per model, series that its `beside` names, and year: the series on the scale of the model's index.",
    series=("text", "The loaded series."),
    fishing_year=("integer", "The year, as it was loaded."),
    value=("number", "Scaled to the index's geometric mean over the years that they share."),
    lower_95=("number", "Lower 95% bound, from a lognormal with the series' c.v.; null if it has none."),
    upper_95=("number", "Upper 95% bound."),
    is_shared=("boolean", "Whether the year was used for the scaling."),
)

ALL = (
    *(CPUE_INDEX, LEVEL_INDEX, SPLIT_INDEX, SHARED_ERROR, REFERENCE_VALUE),
    *(INDEX_COVARIANCE, INDEX_PART, UNSTANDARDISED, SUMMARY, STEP, CANDIDATE, EXCLUSION, CHECK),
    *(STEP_INDEX, COEFFICIENT, VARIANCE_COMPONENT, RANDOM_EFFECT, TERM_EFFECT, TERM_DISTRIBUTION, INFLUENCE),
    *(INFLUENCE_SUMMARY, RESIDUAL, IMPLIED_INDEX, DISTRIBUTION, TOW_LENGTH, STRESS_TEST, STRESS_INDEX),
    *(VESSEL_EFFECT, VESSEL_POWER, AREA_GROUP, AREA_INDEX, SPATIAL_SUMMARY, DENSITY_MAP, RESIDUAL_MAP, SENTENCE),
    *(BOX_COX, TERM_STABILITY, BASIS, PREDICTIVE_SCORE, FOLD_SCORE, BESIDE, CENSORING, RESIDUAL_SUMMARY),
    *targeting.ALL,
)


def catch_unit(summary: Any) -> str:
    """For labels, from a model's rows of SUMMARY."""
    return "fish" if summary.measure.isin(["number"]).any() else "kg"
