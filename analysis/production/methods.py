"""The methods text of surplus production models, deterministic and state-space."""

from collections.abc import Iterator

import pandas as pd

from analysis.document import Block, Items, Section, Text
from analysis.frames import each_row
from analysis.production import tables
from analysis.production.settings import Production, ShapePrior
from analysis.prose import Fitted, estimate, joined, number, numbers, paragraph, percent
from analysis.words import sentence_case
from warehouse.console import counted

DYNAMICS = (
    "Each year's biomass was the year before's, plus its surplus production, less its catch (Vignaux & Gilbert 1993). "
    "Catches were taken as exact. B0 is the unfished biomass, and productivity is the maximum sustainable yield (MSY) "
    "divided by the biomass that gives it. Initial depletion is the biomass in the first catch year, over B0. "
    "Each index had its own catchability."
)
METHODS = {
    "deterministic": "A deterministic model had no process error, and took each index at the start of its year. It was "
    "fitted by maximum likelihood, and its 95% intervals came from the profile likelihood.",
    "state-space": "A state-space model had independent lognormal errors in each year's biomass, and lognormal errors "
    "in the indices (Meyer & Millar 1999). The biomasses were integrated out by Laplace's approximation, and the "
    "result times the priors was maximised from several starts. Intervals were Wald's, on the log scale. Acceptance "
    "checks followed those for the model of Pedersen & Berg (2017). They covered convergence, one-step-ahead residuals "
    "(Thygesen et al. 2017), retrospective bias, forecasts of the indices, and the weight of the priors.",
}
CURVES = {"parabola": "a parabola", "pella-tomlinson": "a Pella–Tomlinson curve", "fox": "Fox's curve"}


def _indices(fit: Fitted[Production]) -> list[str]:
    return fit.options.index or list(fit.frames[tables.FIT].series.unique())


def _data(fit: Fitted[Production]) -> Iterator[str]:
    options, result = fit.options, fit.frames[tables.ESTIMATE].iloc[0]
    years = fit.frames[tables.TRAJECTORY].year
    year = fit.calendar.year
    first = f"from {year(years.min())} " if len(years) else "up "
    yield (
        f"A {options.method} model of {result.stock} was fitted to {joined(_indices(fit)) or 'the indices'}, with the "
        f"catches {first}to {year(result.current_year - 1)}."
    )
    if options.species:
        yield f"Where a series held several species, {options.species} was used."
    if options.years:
        yield f"Only index values from {fit.calendar.span(*options.years)} were used."
    if options.exclude_years:
        yield f"Index values for {joined(map(year, sorted(options.exclude_years)))} were left out."


def _stock(fit: Fitted[Production]) -> Iterator[str]:
    options = fit.options
    productivity = "estimated" if options.productivity == "estimate" else f"fixed at {number(options.productivity)}"
    yield (
        f"Production followed {CURVES[options.curve]} with its peak at {estimate(100 * options.peak_share)}% of B0, "
        f"and productivity was {productivity}."
    )
    if len(fit.frames[tables.BY_CURVE]):
        yield (
            "Such a parabola does not pass through zero, so the model was also fitted with "
            f"{CURVES['pella-tomlinson']} with the same peak, which does."
        )
    if options.priors.initial_depletion:
        yield "Biomass in the first catch year was estimated."
    else:
        start = "B0" if options.initial_depletion == 1 else f"{percent(options.initial_depletion)} of B0"
        error = ", apart from process error" if options.method == "state-space" else ""
        yield f"Biomass in the first catch year was {start}{error}."


def _errors(fit: Fitted[Production]) -> Iterator[str]:
    options = fit.options
    rest = [name for name in _indices(fit) if name not in options.use_cvs]
    if options.method == "deterministic":
        yield f"The indices had {options.errors} errors."
    if options.use_cvs:
        added = f", with a c.v. of {number(options.process_cv)} added as squares" if options.process_cv else ""
        yield f"The yearly c.v.s of {joined(options.use_cvs)} were used{added}."
    if rest and options.method == "deterministic":
        yield f"One c.v. was estimated for {joined(rest)}."
        if fit.frames[tables.ESTIMATE].interval_drop.notna().all():  # an earlier release made no such allowance
            yield "The intervals were widened by an F test to allow for that."
    elif rest:
        yield f"An error s.d. was estimated for {'each of ' if len(rest) > 1 else ''}{joined(rest)}."
    times = fit.frames[tables.FIT].groupby("series").time_of_year.median().dropna()
    if times.any():
        shares = joined(f"{time:.0%} for {name}" for name, time in times.items())
        yield f"Biomass was interpolated to the time of each index. The median share of the year gone was {shares}."
    elif len(times):
        yield "Each index was taken at the start of its year."


def _shapes(fit: Fitted[Production]) -> Iterator[str]:
    options, fits = fit.options, fit.frames[tables.FIT]
    priors, refits = fit.frames[tables.PRIOR], fit.frames[tables.SHAPE]
    estimated = list(priors.series[priors.parameter == "shape"])
    shapes = fits[~fits.series.isin(estimated)].groupby("series", sort=False)["shape"].first().round(9)
    for shape, series in shapes.groupby(shapes):
        power = "" if shape == 1 else f" raised to a shape of {number(series.iloc[0])}"
        yield f"The model took {joined(series.index)} to be proportional to biomass{power}."
    if estimated:
        yield f"It estimated the shape of {joined(estimated)}, which is the power of biomass that an index follows."
    trials = []
    if len(assumed := refits["shape"][refits.source == "assumed"]):
        trials.append(f"at {numbers(assumed.round(9))}")
    if options.comparison in set(refits.source):
        trials.append(f"at the estimate from comparison {options.comparison}")
    if trials:
        yield f"It was also fitted with the shape of CPUE fixed {', and '.join(trials)}."


def _origin(prior: ShapePrior) -> str:
    if prior.comparison:
        origin = f"the estimate of comparison {prior.comparison}"
    elif prior.meta_analysis:
        origin = f"meta-analysis {prior.meta_analysis}" + (f", for {prior.group}" if prior.group != "all" else "")
    else:
        origin = f"the prior of Harley et al. (2001) for {prior.harley}" if prior.harley else "the analyst"
    widened = f", with its variance multiplied by {number(prior.widen)}" if prior.widen != 1 else ""
    return f"It came from {origin}{widened}."


def _priors(options: Production, priors: pd.DataFrame) -> Iterator[str]:
    for prior in each_row(priors):
        name = sentence_case(tables.PARAMETERS[prior.parameter])
        series = f" of {prior.series}" if isinstance(prior.series, str) and prior.series else ""
        given = getattr(options.priors, prior.parameter)
        origin = _origin(given) if isinstance(given, ShapePrior) else "" if given else "This is the software's default."
        values = f"median {estimate(prior.prior_median)}, log s.d. {estimate(prior.prior_log_sd)}"
        yield f"{name}{series}: {values}. {origin}".strip()


def _projections(fit: Fitted[Production]) -> str:
    options, catches = fit.options, fit.frames[tables.PROJECTION].catch_t.unique()
    if not len(catches):
        return "The fit gave no estimate of B0, so nothing was projected."
    words = (
        f"The stock was projected for {counted(options.projection_years, 'year')} under a constant annual catch of "
        f"{joined(map(estimate, catches), 'or')} t"
    )
    if options.method == "deterministic":
        return f"{words}, from the best fit alone."
    limits = [f"{percent(limit)} of B0" for limit in sorted(options.limits)]
    return (
        f"{words}, with process error, from random draws of the parameters and the current biomass. The draws gave "
        f"the chance of being below {joined([*limits, 'the biomass that gives MSY'])}."
    )


def _model(fit: Fitted[Production]) -> Iterator[Block]:
    yield paragraph(*_data(fit), *_stock(fit), *_errors(fit), *_shapes(fit))
    if priors := list(_priors(fit.options, fit.frames[tables.PRIOR])):
        yield Text("The priors were lognormal, and the catchabilities had none:")
        yield Items(priors)
    yield Text(_projections(fit))


def production(fits: list[Fitted[Production]]) -> Iterator[Block]:
    """The methods that were used, then a section for each model."""
    yield Text(DYNAMICS)
    yield from (Text(words) for method, words in METHODS.items() if any(f.options.method == method for f in fits))
    yield from (Section(f"Model {fit.name}", list(_model(fit))) for fit in fits)
