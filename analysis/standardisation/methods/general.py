"""What the standardisations have in common. A method is described only if one of them used it."""

from collections.abc import Iterator

import numpy as np

from analysis.document import Block, Detail, Section, Text
from analysis.prose import Fitted, number, paragraph
from analysis.standardisation import tables
from analysis.standardisation.design.splines import BASIS_FUNCTIONS, SURFACE_KNOTS
from analysis.standardisation.diagnostics.variants import BEYOND_SAMPLING, LARGE_IN_A_YEAR, LARGE_IN_TREND
from analysis.standardisation.fitters.families import family_of
from analysis.standardisation.methods.model import model_blocks
from analysis.standardisation.records.arrays import MOST_RECORDS
from analysis.standardisation.settings import Model
from warehouse.store.schema import Table

Fits = list[Fitted[Model]]

DIRECTIONS = {"forward": "forward steps (Phillips & Livingston 2004)", "backward": "backward steps"}
CURVES = {
    "poly": "Polynomials were orthogonal.",
    "spline": "A spline was a natural cubic spline, with knots at quantiles of the data.",
    "smooth": f"A smooth was a thin-plate regression spline of {BASIS_FUNCTIONS} basis functions, unless another "
    "number is given, with a penalty on its curvature (Wood 2017).",
    "surface": f"A smooth surface was the tensor product of two cubic regression splines, each with {SURFACE_KNOTS} "
    "knots at quantiles of the distinct values, and had a penalty on its curvature in each direction (Wood 2017).",
    "cyclic": f"A cyclic smooth was a cubic spline on {BASIS_FUNCTIONS} evenly spaced knots, with its ends joined and "
    "a penalty on its curvature (Wood 2017).",
}
FIELDS = (
    "A spatial field was a Gaussian random field with a Matérn correlation, approximated on a mesh of triangles "
    "(Lindgren et al. 2011) and taken at each record's start position. The fields of a model, or of one part of a "
    "delta model, shared one range. Their parameters were estimated together with those of any smooths, random terms "
    "and dispersion, by the Laplace approximation to the restricted likelihood. Year remained a fixed effect, so the "
    "index was not smoothed through time. The expected catch rate of a grid cell allowed for the uncertainty of its "
    "linear predictor. Any selection of terms, influence, vessel or advised c.v. or stress test used the model without "
    "its fields."
)
TOTALS = (
    "Where an index was summed over space, each area was predicted at the positions, depths and habitats of its own "
    "records, with all years pooled, and each grid cell at its own. Other terms described catchability. The chance of "
    "a catch was averaged over the fleet's records, as was any term that interacted with place or time. Otherwise such "
    "a term was held at its median or commonest level, and a random term at zero. The errors of the totals came from "
    "the delta method, and take the variances and any range as known. Any stress test or vessel c.v. was calculated "
    "for the year effects, and carried over to the totals."
)


def _any_has(fits: Fits, table: Table) -> bool:
    return any(len(fit.frames[table]) for fit in fits)


def _terms(fits: Fits) -> Iterator[str]:
    yield (
        "Catch rates were standardised by regression, with year as a categorical term (Vignaux & Gilbert 1993; "
        "Dunn et al. 2000)."
    )
    if selecting := [fit.options for fit in fits if len(fit.frames[tables.CANDIDATE])]:
        ways = (words for way, words in DIRECTIONS.items() if any(model.direction == way for model in selecting))
        yield (
            f"Where terms were selected, this was by {' or by '.join(ways)}. Records that lacked "
            "any term on offer were left out first, so that every candidate was judged on the same data."
        )
        if any(model.criterion == "bic" for model in selecting):
            yield "BIC was AIC with a penalty for each parameter of the log of the number of records, in place of 2."
    yield "The proportion of the null deviance that a model explained is called r²."
    if any(fit.options.random_terms for fit in fits):
        yield (
            "With random terms, the null model was an intercept with the same random terms, and in a lognormal model "
            "with no smooth, r² was the proportional fall in the residual variance."
        )
    used = {factor.function for fit in fits for term in fit.options.all_terms for factor in term.factors}
    yield from (words for function, words in CURVES.items() if function in used)


def _index(fits: Fits) -> Iterator[str]:
    effects = "the exponential of the year effects"
    if summed := [fit.options for fit in fits if fit.options.is_summed or fit.options.is_split]:
        total = "a total over space" if all(model.is_summed for model in summed) else "a sum of expected catch rates"
        effects = total if len(summed) == len(fits) else f"{effects}, or where stated {total}"
    yield (
        f"The index was {effects}, in canonical form: it has a geometric mean of 1, and neither it nor its errors "
        "depend on a reference year. Unstandardised catch rates were scaled in the same way."
    )
    plain = [fit.options for fit in fits if not (fit.options.is_summed or fit.options.is_split)]
    if any("binomial" in model.parts for model in plain):
        yield (
            "For binomial errors, a year's value was the mean fitted chance of a catch over all records, with each "
            "record's year set to that one, and its errors came from the delta method. The records of any level "
            "that was fished only in years with no zero catches were left out of that mean."
        )
    if any(len(model.parts) > 1 for model in plain):
        yield "A delta model's index was the product of its two parts' indices, whose errors were taken as independent."
    if any(len(model.parts) > 1 for model in summed):
        yield "In such a sum, the two parts of a delta model were multiplied at each place and time."
    yield (
        "With s the standard error of a year's log index, the regression c.v. was √(exp(s²) − 1), and the 95% interval "
        "lay 1.96 s either side on the log scale. These errors take the form of the model as known, and its residuals "
        "as independent."
    )
    if any(fit.frames[tables.CPUE_INDEX].vessel_cv.notna().any() for fit in fits):
        yield (
            "The vessel c.v. allows a vessel's records to err together. It came from a jackknife that left out one "
            "vessel at a time, by one Newton step from the full fit. It was widened by Student's t for the number of "
            "vessels, and was never less than the regression c.v."
        )
    if _any_has(fits, tables.SHARED_ERROR):
        yield (
            "The advised c.v. is the one to use in an assessment. To the vessel c.v., or the regression c.v. where "
            "there was none, it added as squares the errors that all vessels share. These were variance components "
            "for year by area and for year by fortnight or month, each times the sum of its cells' squared shares of "
            "the year's records. They were estimated by moments from the residuals of different vessels in the same "
            "cell, less each area's mean and trend and each season's mean. One that the model had was left out."
        )
    yield "The errors do not include changes in catchability from year to year (Francis et al. 2001)."


def _diagnostics(fits: Fits) -> Iterator[str]:
    if _any_has(fits, tables.INFLUENCE):
        yield (
            "A term's influence in a year was the exponential of its mean contribution to the linear predictor in that "
            "year, less its mean over all records (Bentley et al. 2012)."
        )
    models = [fit.options for fit in fits if len(fit.frames[tables.RESIDUAL])]
    families = {family_of(name, model) for model in models for name in model.parts.values()}
    logged = {family for family in families if family.is_logged and not family.is_censored}
    if logged:
        yield "Lognormal residuals were divided by their standard deviation."
    if others := families - logged:
        which = "Censored models and other families" if any(own.is_censored for own in others) else "Other families"
        yield f"{f'{which} had' if logged else 'The fits were examined with'} randomised quantile residuals."
    if _any_has(fits, tables.IMPLIED_INDEX):
        yield "The index implied by an area or target was the model's, adjusted by its mean residual in each year."
    yield (
        "Unless the summary says otherwise, each index was checked against those reasons for setting CPUE aside in "
        "Dunn et al. (2000, Table 5) that the data could show. "
        "The limits of these checks are conventions of the software, and not tests of significance."
    )


def _stress_tests() -> Text:
    in_trend, in_a_year = np.exp([LARGE_IN_TREND, LARGE_IN_A_YEAR])
    return paragraph(
        "Stress tests measured how far an index depended on particular records and on the analyst's choices "
        "(Dunn et al. 2000). Each changed one thing.",
        f"A change was reported as a warning if it was, up or down, by more than a factor of {in_a_year:.3g} in any "
        f"year or {in_trend:.3g} in the trend, "
        f"and also more than {number(BEYOND_SAMPLING)} standard errors. The trend was the rise of a straight "
        "line through the log index, from the first year to the last.",
        "Merging areas and assuming a rise in fishing power were never warnings.",
        "Leaving out records or a vessel was approximated by one Newton step, and refitted in full if the change might "
        f"be large. Tests of other models used at most {MOST_RECORDS:,} records, spread over the years.",
    )


def _causes(fits: Fits) -> Iterator[str]:
    tests = {test for fit in fits for test in fit.frames[tables.STRESS_TEST].test}
    of_logbooks = [fit for fit in fits if fit.options.survey is None and "fitted_in_engine" not in fit.warning_kinds]
    if _any_has(of_logbooks, tables.STRESS_TEST):
        yield (
            "The records were also searched for causes of bias that no term records, such as a change of target, a "
            "limit on catches, a shift of season or a step in a vessel's power. Where a cause had a remedy, the index "
            "was recalculated with it. Tests that saw one cause gave one warning, with the likeliest cause first."
        )
    if "mean catches" in tests:
        yield "A lognormal index was set beside that of the mean, from each year's smearing estimate (Duan 1983)."
    if tests & {"catch limit", "trip limit", "short lists", "lower bound"}:
        yield "A suspected limit or lower bound was tested by taking the catches beyond it as censored (Tobin 1958)."


def standardisation(fits: Fits) -> Iterator[Block]:
    """The methods that the models share, then a section for each model."""
    yield paragraph(*_terms(fits))
    yield paragraph(*_index(fits))
    if any(fit.options.spatial for fit in fits):
        yield Text(FIELDS)
    if any(fit.options.is_summed for fit in fits):
        yield Text(TOTALS)
    yield paragraph(*_diagnostics(fits))
    if _any_has(fits, tables.STRESS_TEST):
        yield _stress_tests()
    if causes := list(_causes(fits)):
        yield paragraph(*causes)
    if any(fit.is_detail for fit in fits):
        yield Text("The appendix describes each model that is not described below.", "note")
    for fit in fits:
        section = Section(f"Model {fit.name}", list(model_blocks(fit)))
        yield Detail([section]) if fit.is_detail else section
