"""The methods text of comparisons of CPUE with abundance, their meta-analysis, and simulations."""

from collections.abc import Iterator

from analysis.document import Block, Text
from analysis.proportionality import tables
from analysis.proportionality.settings import Comparison, MetaAnalysis, Simulation
from analysis.prose import Fitted, joined, number, numbers, paragraph
from analysis.words import Calendar
from warehouse.console import counted
from warehouse.settings.survey import EVERY

SHAPE = (
    "CPUE was taken to be proportional to abundance raised to a power, called the shape. A shape of 1 is proportional, "
    "one below 1 is hyperstable, and one above 1 is hyperdepleted. It was estimated for each species and age from the "
    "years in which all the series compared were positive. The reference series were assumed to be proportional to "
    "abundance, and errors to be independent between years and series."
)
ESTIMATORS = {
    "orthogonal": "The orthogonal method (Dunn et al. 2000) fitted a straight line to log CPUE and the log of one "
    "reference, with error in both. The ratio of the errors was set by assumed c.v.s, and the 95% interval came from "
    "Student's t on the angle of the line. A fit was admissible if the two series were positively correlated.",
    "structural": "The structural method (Harley et al. 2001) took the log series to share one unobserved log "
    "abundance, each with its own error variance, and was fitted to their covariances by maximum likelihood. The 95% "
    "interval was 1.96 standard errors either side. A fit was admissible if it converged with every variance positive. "
    "Its bias was estimated by refitting data simulated from it, and was not subtracted.",
}
OTHER_RATIOS = "with the c.v. of CPUE at a quarter, half, twice and four times its assumed value"
POWER = (
    "To find whether the data could tell shapes of 0.5, 1 and 2 apart, the orthogonal estimator was applied to series "
    "simulated with each shape, and with the length and the shared decline of the real ones. Two shapes could be told "
    "apart if the middle 90% of their estimates did not overlap."
)


def _pairing(options: Comparison, calendar: Calendar) -> Iterator[str]:
    for series, shift in options.shift_years.items():
        if shift:
            whose = "the reference series" if series == EVERY else series
            when = f"{counted(abs(shift), 'year')} {'later' if shift > 0 else 'earlier'}"
            yield f"Before pairing, {whose} was moved {when}."
    limits = [
        options.species and f"species {joined(options.species)}",
        options.years and f"the years {calendar.span(*options.years)}",
        options.ages and f"ages {options.ages[0]} to {options.ages[1]}",
    ]
    if any(limits):
        yield f"It was limited to {joined(filter(None, limits))}."


def _series(names: list[str], every: str) -> str:
    return joined(every if name == EVERY else name for name in names)


def _comparison(fit: Fitted[Comparison]) -> Text:
    options, estimates = fit.options, fit.frames[tables.ESTIMATE]
    cpue = _series(options.cpue or list(estimates.cpue_series.unique()), "every stock's CPUE series")
    reference = _series(options.reference or list(estimates.reference_series.unique()), "every stock's surveys")
    stocks = estimates.stock.nunique()
    if options.method == "orthogonal":
        cpue_cv, reference_cv = map(number, options.cvs.values())
        assumed = f"The assumed c.v.s were {cpue_cv} for CPUE and {reference_cv} for the reference."
        if len(fit.frames[tables.CV_SENSITIVITY]):
            assumed += f" The shape was also estimated {OTHER_RATIOS}."
    else:
        together = estimates.reference_count.isin([1])
        how = "together" if together.any() or (len(options.reference) == 1 and not stocks) else "one at a time"
        if together.any() and not together.all():
            how += " where a stock had one reference, and otherwise one at a time"
        assumed = (
            f"The CPUE series were fitted {how}. A fit needed at least "
            f"{options.min_years} years, and a variance of log abundance of at least {number(options.min_phi)}."
        )
    return paragraph(
        f"Comparison {fit.name} set {cpue} against {reference}, by the {options.method} method.",
        f"Series were paired only within each of {stocks} stocks." if stocks > 1 else "",
        *_pairing(options, fit.calendar),
        assumed,
    )


def comparisons(fits: list[Fitted[Comparison]]) -> Iterator[Block]:
    """The estimators that were used, then a paragraph for each comparison."""
    yield Text(SHAPE)
    yield from (Text(words) for method, words in ESTIMATORS.items() if any(f.options.method == method for f in fits))
    if any(len(fit.frames[tables.POWER]) for fit in fits):
        yield Text(POWER)
    yield from map(_comparison, fits)


def _hierarchical(fit: Fitted[MetaAnalysis], groupings: str) -> Text:
    sources = f" from {joined(fit.options.comparisons)}" if fit.options.comparisons else ""
    return paragraph(
        f"Meta-analysis {fit.name} fitted {len(fit.frames[tables.MEMBER])} CPUE series{sources} in one hierarchical "
        "model, as Harley et al. (2001) proposed.",
        "The log series of each stock, species and age shared one unobserved log abundance, to which the references "
        "were proportional. The shapes were drawn from a normal distribution. So were the logs of the standard "
        "deviations of CPUE error, of survey error and of log abundance, each from its own. All four were integrated "
        "out by adaptive quadrature, and their means and variances were estimated by maximum likelihood. Intervals "
        "came from the profile likelihood.",
        f"The model was also fitted to each {groupings} alone." if groupings else "",
    )


def meta_analyses(fits: list[Fitted[MetaAnalysis]]) -> Iterator[Text]:
    """A paragraph for each meta-analysis."""
    for fit in fits:
        options, priors = fit.options, fit.frames[tables.PRIOR]
        groupings = joined(by.replace("_", " ") for by in options.by)
        if options.method == "hierarchical":
            yield _hierarchical(fit, groupings)
            continue
        estimates = counted(len(fit.frames[tables.MEMBER]), "admissible estimate")
        yield paragraph(
            f"Meta-analysis {fit.name} combined {estimates} of shape"
            + (f", from {joined(options.comparisons)}." if options.comparisons else "."),
            f"{counted(len(options.estimates), 'estimate')} came from elsewhere. Any that had an interval and no "
            "standard error was given the one that its interval implied, or was left out if that had no bound."
            if options.estimates
            else "",
            "They were taken to be independent and normal about a common mean, each with its own sampling variance and "
            "a shared variance between series, and were fitted by maximum likelihood (Harley et al. 2001). Intervals "
            "came from the profile likelihood.",
            "Because the error of an orthogonal estimate grows with the estimate, the angles of the fitted lines were "
            "pooled, and the result was converted back to a shape."
            if priors.pooled_as.isin(["angles"]).any()
            else "",
            f"The pooling was repeated after refitting the orthogonal estimates {OTHER_RATIOS}."
            if len(fit.frames[tables.PRIOR_CV_SENSITIVITY])
            else "",
            "The logs of the surveys' error standard deviations were combined in the same way, each survey counting "
            "once for a stock, species and age."
            if len(fit.frames[tables.SURVEY_PRIOR])
            else "",
            f"Estimates were also combined by {groupings}, where a group had two or more." if groupings else "",
            f"The adjusted mean of structural estimates is {tables.HARLEY_BIAS_PCT}% lower, for the bias that those "
            "authors found."
            if priors.adjusted_mean.notna().any()
            else "",
        )


def simulations(fits: list[Fitted[Simulation]]) -> Iterator[Text]:
    """A paragraph for each simulation."""
    for fit in fits:
        options, cvs = fit.options, numbers(fit.options.cvs, "or")
        yield paragraph(
            f"Simulation {fit.name} measured the precision of the orthogonal estimator, after Dunn et al. (2000).",
            f"Biomass fell in equal steps by {joined((f'{number(fall)}%' for fall in options.reductions_pct), 'or')}, "
            f"over {numbers(options.pairs, 'or')} years. CPUE had a true shape of "
            f"{numbers(options.true_shapes, 'or')}, and both series had lognormal errors with a c.v. of {cvs}.",
            f"Each combination was simulated {options.replicates:,} times.",
            f"It was repeated for a stock of {options.fished_ages} fished ages and {options.unfished_ages} younger, "
            f"with a total mortality of {number(options.total_mortality)} and a standard deviation of log recruitment "
            f"of {number(options.recruitment_sd)}. Catchability depended on the fished ages' total, and the shape was "
            "estimated at each age and from the sums over ages, after Harley et al. (2001)."
            if options.fished_ages
            else "",
        )
