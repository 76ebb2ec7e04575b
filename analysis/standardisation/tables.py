"""The result tables of a standardisation."""

from warehouse.results import CPUE_INDEX, result_table

YEAR = ("integer", "Named for the year in which it ends.")
TERM = ("text", "The term, as it was spelt in the settings.")
DF = ("integer", "Coefficients that the term adds, not counting those aliased.")
R2 = ("number", "Percentage of the null deviance explained with the term in the model.")
AIC = ("number", "Akaike's information criterion with the term in the model.")
F = ("number", "Fall in deviance per coefficient added, over the residual variance.")

INDEX_COVARIANCE = result_table(
    "index_covariance",
    "One row per model and pair of years: the covariance of the log canonical index.",
    fishing_year=YEAR,
    other_year=("integer", "The other year of the pair."),
    covariance=("number", "Covariance of the two years' log indices."),
)
UNSTANDARDISED = result_table(
    "unstandardised_index",
    "One row per model, kind of average and year: catch rates with no model, from the model's records.",
    series=("text", "ratio_of_sums or arithmetic_mean (zero catches included), or geometric_mean (zeros left out)."),
    fishing_year=YEAR,
    catch_rate=("number", "In kg per unit of effort."),
    value=("number", "The same, scaled to a geometric mean of 1."),
)
STEP = result_table(
    "model_step",
    "One row per model and accepted term, in the order of entry.",
    step=("integer", "Position in the model, from 1."),
    term=TERM,
    df=DF,
    r2_pct=R2,
    aic=AIC,
    f_statistic=F,
    is_forced=("boolean", "True if the term did not have to pass the criterion."),
)
CANDIDATE = result_table(
    "model_candidate",
    "One row per model, step and term offered at that step (Vignaux & Gilbert 1993, Table 4).",
    step=("integer", "The position that was on offer."),
    term=TERM,
    df=DF,
    r2_pct=R2,
    aic=AIC,
    f_statistic=F,
    is_selected=("boolean", "True for the term that took the position."),
    note=("text", "Why the term could not be chosen, if so."),
)
EXCLUSION = result_table(
    "model_exclusion",
    "One row per model, reason and year: the core fleet's records that were left out. Each counts under one reason.",
    reason=("text", "What the records lack."),
    fishing_year=YEAR,
    records=("count", "How many."),
    catch_kg=("number", "Their catch."),
)

ALL = (CPUE_INDEX, INDEX_COVARIANCE, UNSTANDARDISED, STEP, CANDIDATE, EXCLUSION)
