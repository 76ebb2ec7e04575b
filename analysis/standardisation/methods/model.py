"""One standardisation: its records, family, terms and fitting, and any sum over space."""

from collections.abc import Iterable, Iterator

import pandas as pd

from analysis.document import Block, Text
from analysis.prose import Fitted, estimate, joined, number, paragraph, percent
from analysis.standardisation import tables
from analysis.standardisation.censoring.bounds import AFTER_LIMIT, BEYOND_BOUND, UNKNOWN_TRIP
from analysis.standardisation.fitters.families import family_of, family_words
from analysis.standardisation.fitters.stepwise import INFORMATION_CRITERIA, LIKE_YEAR_NOTE
from analysis.standardisation.methods import split
from analysis.standardisation.records.exclusions import NO_CATCH_IN_YEAR, UNLIKELY_HABITAT, UNLINKED
from analysis.standardisation.settings import Model
from analysis.standardisation.spatial.settings import AreaWeights, Spatial
from analysis.standardisation.targeting.methods import as_fitted, targeting_sentences
from analysis.standardisation.terms import Term, is_time_text, parse_term
from analysis.standardisation.wording import is_creep, shared_error_sentences, stress_words, term_words
from analysis.words import named, sentence_case
from warehouse.console import counted
from warehouse.findings import UNCLASSIFIED

CATCHES = ("catch_kg", "catch_count")
FAULTS = {
    "is zero": "caught nothing",
    "is missing": "had no value for {}",
    "is not positive": "had zero or less for {}",
    UNLINKED: "were at a time that no {} linked to the others",
    "is negative": "had a negative {}",
}
WHOLE_REASONS = {
    NO_CATCH_IN_YEAR: "fell in a year with no catch",
    AFTER_LIMIT: "came after their trip had reached its limit",
    UNKNOWN_TRIP: "were of a trip whose earlier catch was not known",
    BEYOND_BOUND: "were at a time whose catches were all on one side of their bounds",
}
BOUNDS = {
    "below": "If a record's catch was zero or under {}, the model used only the fact that it was under that bound.",
    "above": "If a record's catch reached {}, the model used only the fact that it was at least that large.",
    "trip_limit": "The record at which a trip's total reached {} was taken to have caught at least what was left.",
}
YEARLY = {
    "none": "a spatial field that was the same in every year",
    "iid": "a lasting spatial field, and an independent field for each year",
    "ar1": "a lasting spatial field, and a field for each year that was correlated with the year before's (AR1)",
}


def _terms(terms: Iterable[Term | str]) -> str:
    return joined(term_words(str(term)) for term in terms)


def _fault(reason: str) -> str:
    """From a reason of results.model_exclusion."""
    if reason in WHOLE_REASONS:
        return WHOLE_REASONS[reason]
    if reason == UNLIKELY_HABITAT:
        return "were in another habitat, to judge by their other species"
    column, _, fault = reason.partition(" ")
    return FAULTS.get(fault, f"were such that {{}} {fault}").format("catch" if column in CATCHES else named(column))


def _records(fit: Fitted[Model]) -> Iterator[str]:
    model, index = fit.options, fit.frames[tables.CPUE_INDEX]
    count, years = int(fit.frames[tables.SUMMARY].records.max()), index.fishing_year
    if model.survey:
        records = f"the catches of {model.species} at {counted(count, 'station')} of survey {model.survey}"
    elif fit.is_from_python:
        records = counted(count, "record")
    else:
        fleet = "'s core fleet" if model.fishery in fit.fisheries_with_core_fleets else ""
        records = f"{counted(count, 'record')} of the {model.fishery} fishery{fleet}"
    yield (
        f"A {family_words(model.family)} model was fitted to {records}, in {len(years)} years from "
        f"{fit.calendar.span(years.min(), years.max())}."
    )
    left_out = fit.frames[tables.EXCLUSION].groupby("reason", sort=False).records.sum()
    if counts := [f"{int(size):,} that {_fault(str(reason))}" for reason, size in left_out.items()]:
        yield f"It left out {joined(counts)}."


def _response(model: Model, part: str, summary: "pd.Series") -> Iterator[str]:
    family = family_of(model.parts[part], model)
    catch, unit = ("number caught", "fish") if summary.measure == "number" else ("catch (kg)", "kg")
    yield family.describe(model, catch, {column: estimate(summary[column]) for column in family.details})
    if model.zero_catch_kg:
        yield f"A zero catch was replaced by {number(model.zero_catch_kg)} {unit}."


def _censoring(fit: Fitted[Model]) -> Iterator[str]:
    if not fit.options.censor:
        return
    unit = tables.catch_unit(fit.frames[tables.SUMMARY])
    for key, bound in fit.options.censor.bounds.items():
        yield BOUNDS[key].format(f"its {named(bound)}" if isinstance(bound, str) else f"{number(bound)} {unit}")
    yield (
        "Such censored records entered the likelihood by the probability of a catch on that side of the bound "
        "(Tobin 1958)."
    )


def _weighting(model: Model, part: str) -> Iterator[str]:
    if isinstance(model.weights, str):
        has_dispersion = family_of(model.parts[part]).has_dispersion
        meaning = "variance was divided" if has_dispersion else "log-likelihood was multiplied"
        yield f"Each record's {meaning} by its prior weight, {named(model.weights)}."
    elif model.weights:
        cells = joined(map(named, dict.fromkeys([*(f.column for f in model.time.factors), *model.weights.equal])))
        yield f"Records were weighted so that each combination of {cells} had the same total weight (Punsly 1987)."
        yield "Standard errors were sandwich estimates."


def _criterion(model: Model) -> str:
    gain = model.least_gain
    if model.criterion in INFORMATION_CRITERIA:
        return f"lowered {model.criterion.upper()}" + (f" by more than {number(gain)}" if gain else "")
    if model.criterion == "relative":
        return f"raised r² by more than {percent(gain)} of its value"
    return f"raised r² by more than {number(100 * gain)} percentage point{'' if gain == 0.01 else 's'}"


def _forward(model: Model, offered: str, has_total_rule: bool) -> Iterator[str]:
    yield f"Forward selection chose from {offered}."
    yield f"The best term was added at each step, for as long as it {_criterion(model)}."
    if has_total_rule:
        yield "Once no term passed, the same rule was applied to the random and residual variances together."


def _backward(model: Model, offered: str, has_total_rule: bool, dropped: pd.Series) -> Iterator[str]:
    yield f"Backward selection started from a model that held {offered}."
    yield f"The least useful term was dropped at each step, until each that was left {_criterion(model)}."
    if any(":" in term for term in model.candidates) or model.interactions:
        yield "A main term stayed for as long as its interaction did."
    if has_total_rule:
        yield "A term also stayed if it passed the same rule on the random and residual variances together."
    if len(dropped):
        yield f"It dropped {_terms(dropped)}{', in that order' if len(dropped) > 1 else ''}."


def _selection(model: Model, part: str, steps: pd.DataFrame, candidates: pd.DataFrame) -> Iterator[str]:
    forced, offered = model.forced(part), model.offered(part)
    if len(candidates) and forced:
        yield f"{sentence_case(_terms(forced))} {'was' if len(forced) == 1 else 'were'} forced into the model."
    elif candidates.empty:
        yield f"The {'only fixed term was' if len(steps) == 1 else 'fixed terms were'} {_terms(steps.term)}."
    if random := model.random_in(part):
        yield f"Normal random intercepts were fitted for {_terms(random)}."
    if candidates.empty:
        return
    pairs = ["the interaction of each pair of main terms in the model other than year"] if model.interactions else []
    on_offer = joined([*(term_words(str(term)) for term in offered), *pairs])
    by_r2 = model.criterion not in INFORMATION_CRITERIA
    has_total_rule = model.total_variance_rule and by_r2 and bool(steps.total_r2_pct.notna().any())
    if is_backward := model.direction == "backward":
        yield from _backward(model, on_offer, has_total_rule, candidates.term[candidates.is_dropped.isin([True])])
    else:
        yield from _forward(model, on_offer, has_total_rule)
    if len(refused := candidates.term[candidates.note.isin([LIKE_YEAR_NOTE])].unique()):
        yield f"That rule did not admit {_terms(refused)}, which could hardly be told from year."
    chosen = steps.term[~steps.is_forced.astype(bool)]
    if chosen.empty:
        yield "No term was selected."
    elif is_backward:
        yield f"It kept {_terms(chosen)}."
    else:
        yield f"It selected {_terms(chosen)}{', in that order' if len(chosen) > 1 else ''}."
    if any(term.is_time for term in offered) and not any(map(is_time_text, chosen)):
        yield "Fishing year was not selected, and was added last to give the index."


def _fitting(model: Model, part: str, steps: pd.DataFrame, was_selected: bool, has_rare_zeros: bool) -> str:
    family = family_of(model.parts[part])
    if model.spatial:
        return ""  # the final fit is that with the fields
    if any(parse_term(term).is_smooth for term in steps.term if not is_time_text(term)) or (
        model.random_in(part) and (model.censor or not family.is_logged)
    ):
        return (
            "The coefficients were estimated by penalised likelihood, and the penalties and any dispersion by the "
            "Laplace approximation to the restricted likelihood."
        )
    if model.random_in(part):
        selection = "Terms were compared by maximum likelihood, and the final model" if was_selected else "The model"
        return f"{selection} was fitted by restricted maximum likelihood (REML)."
    if model.censor:
        return "The model was fitted by maximum likelihood, with errors from the observed information."
    if family.is_logged:
        return "The model was fitted by least squares."
    dispersion = "Pearson's" if model.dispersion == "pearson" else "the maximum-likelihood"
    errors = f", with {dispersion} estimate of the dispersion" if family.has_dispersion else ""
    return f"The model was fitted by {'penalised' if has_rare_zeros else 'maximum'} likelihood{errors}."


def _part(fit: Fitted[Model], part: str) -> Iterator[str]:
    model = fit.options
    summary, steps, candidates = (
        fit.frames[table][fit.frames[table].part == part] for table in (tables.SUMMARY, tables.STEP, tables.CANDIDATE)
    )
    if len(model.parts) > 1:
        positives = f"the {counted(int(summary.records.iloc[0]), 'record')} with a catch"
        yield "The first part used every record." if part == "binomial" else f"The second part used {positives}."
    yield from _response(model, part, summary.iloc[0])
    yield from _censoring(fit)
    yield from _weighting(model, part)
    yield from _selection(model, part, steps, candidates)
    checks = fit.frames[tables.CHECK]
    notes = checks.message[checks.part.isin([part]) & checks.check_name.isin(["rare_zeros"])]
    yield _fitting(model, part, steps, was_selected=len(candidates) > 0, has_rare_zeros=len(notes) > 0)
    yield from notes


def _km2(fit: Fitted[Model]) -> str:
    return f"{estimate(fit.frames[tables.AREA_INDEX].km2.iloc[0])} km²"


def _by_area(fit: Fitted[Model], weights: AreaWeights) -> Text:
    area = named(weights.by)
    if weights.km2:
        sizes = f"weighted by sizes that the analyst gave, {_km2(fit)} in all"
    elif "equal_area_weights" in fit.warning_kinds:
        sizes = "with equal weights, because their sizes were not known"
    elif UNCLASSIFIED in fit.warning_kinds:  # an earlier release recorded which only in a warning's words
        sizes = "weighted by the sizes of their polygons if those were loaded, and otherwise equally"
    else:
        sizes = f"weighted by the sizes of their polygons, {_km2(fit)} in all"
    if not fit.options.area_trends:  # they are the levels of `by`, whose effects are fixed
        return paragraph(f"The expected catch rates of each {area} were summed, {sizes}.")
    return paragraph(
        f"The random effect of year by {area} gave each its own trend.",
        f"The index was the sum of their expected catch rates, {sizes}.",
        "One that was not fished in a year followed the overall trend.",
    )


def _by_fields(fit: Fitted[Model], spatial: Spatial) -> Text:
    mesh = fit.frames[tables.SPATIAL_SUMMARY].iloc[0]
    if spatial.grid:
        ground = f"the cells of the grid {spatial.grid}"
    else:  # a grid that is passed from Python leaves no trace in the settings
        ground = "the cells of a grid" if fit.is_from_python else "the grid cells that were ever fished"
    fields = YEARLY[spatial.yearly].replace("year", named(fit.options.period_column or "year"))
    return paragraph(
        f"{'Each part' if len(fit.options.parts) > 1 else 'The model'} was then fitted with {fields}.",
        f"The mesh{', which the analyst supplied,' if spatial.mesh else ''} had {int(mesh.vertices):,} vertices, with "
        f"a median spacing of {estimate(mesh.spacing_km)} km.",
        f"The index was the sum of expected catch rate times area over {ground}, {_km2(fit)} in all.",
    )


def _index(fit: Fitted[Model]) -> Iterator[str]:
    if creep := fit.options.creep_pct:
        yield (
            f"Fishing power was assumed to {'rise' if creep > 0 else 'fall'} by {number(abs(creep))}% a year beyond "
            "what the terms measure, and the index was adjusted to remove that."
        )
    index = fit.frames[tables.CPUE_INDEX]
    if not fit.options.survey and index.vessel_cv.isna().any():
        yield f"{'Some years have' if index.vessel_cv.notna().any() else 'The index has'} no vessel c.v."
    if len(shared := fit.frames[tables.SHARED_ERROR]):
        yield "The advised c.v. was made up as follows."
        yield from shared_error_sentences(shared)
    elif not fit.options.survey and index.vessel_cv.notna().any() and index.advised_cv.notna().any():
        yield "With no residuals, the advised c.v. was the vessel c.v., and is a lower bound."
    elif not fit.options.survey and index.advised_cv.notna().any():
        yield "With no diagnostics, the advised c.v. was the regression c.v., and is a lower bound."
    tried = fit.frames[tables.STRESS_TEST]
    tests, unfitted = list(tried.test[tried.largest_change.notna()]), list(tried.test[tried.largest_change.isna()])
    variants = [
        stress_words(test) + (" added" if test.startswith("with ") else "") for test in tests if not is_creep(test)
    ]
    if creeps := [test.removeprefix("creep of ") for test in tests if is_creep(test)]:
        variants.append(f"with fishing power rising by {joined(creeps)} a year")
    yield f"As stress tests, the index was recalculated {'; '.join(variants)}." if tests else "No stress test was run."
    if unfitted:
        yield f"It could not be recalculated, or not for most years, {'; '.join(map(stress_words, unfitted))}."
    if "fitted_in_engine" in fit.warning_kinds:
        yield (
            "The model was fitted from sums of its records. So its residuals were not examined, and no search was made "
            "for influential records, omitted terms or other causes of bias."
        )


def _folds(fit: Fitted[Model]) -> Iterator[str]:
    for score in fit.frames[tables.PREDICTIVE_SCORE].to_dict("records"):
        yield (
            f"For cross-validation, {score['held_out']} were assigned at random to {fit.options.folds} folds. The "
            "final terms were fitted again without each fold, and selection was not repeated."
        )
        scored = "whether there was a catch" if score["outcome"] == "presence" else "the catch"
        yield f"The score was the mean log predictive density of {scored}, over {counted(score['records'], 'record')}."
        if score["unscored_records"]:
            yield f"Another {score['unscored_records']:,} could not be predicted from the other folds."


def model_blocks(fit: Fitted[Model]) -> Iterator[Block]:
    fit = as_fitted(fit)
    records, parts = [*_records(fit), *targeting_sentences(fit)], fit.options.parts
    if len(parts) > 1:
        yield paragraph(*records, "It had two parts, each with its own terms.")
        yield from (paragraph(*_part(fit, part)) for part in parts)
    else:
        yield paragraph(*records, *_part(fit, *parts))
    if fit.options.area_weights:
        yield _by_area(fit, fit.options.area_weights)
    elif fit.options.spatial:
        yield _by_fields(fit, fit.options.spatial)
    if sentences := [*split.periods_and_levels(fit), *split.rate(fit)]:
        yield paragraph(*sentences)
    yield paragraph(*_index(fit), *_folds(fit))
