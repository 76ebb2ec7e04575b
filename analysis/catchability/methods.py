"""The methods text of the checks of c.v.s and of extreme years."""

from collections.abc import Iterator

from analysis.catchability import tables
from analysis.catchability.settings import Catchability, ExtremeYears
from analysis.document import Text
from analysis.prose import Fitted, joined, number, numbers, paragraph
from analysis.words import MONTHS, named


def _trials(options: Catchability) -> str:
    uses = (
        (options.default_cvs, "in place of the series' own c.v.s"),
        (options.added_cvs, "added to the sampling c.v.s as squares"),
    )
    trials = [f"with each of {numbers(cvs)} {use}" for cvs, use in uses if cvs]
    return f"It was recalculated {', and '.join(trials)}." if trials else ""


def cv_checks(fits: list[Fitted[Catchability]]) -> Iterator[Text]:
    """A paragraph for each check of c.v.s."""
    for fit in fits:
        options, series = fit.options, fit.frames[tables.CV_CHECK].series
        yield paragraph(
            f"Analysis {fit.name} tested whether the c.v.s assumed for {joined(series) or 'the indices'} agreed with "
            "their residuals (Francis et al. 2001).",
            "For each series of at least four years, the median absolute standardised residual was compared with that "
            f"of {options.replicates:,} samples from Student's t. The resulting statistic, κ, is above 2 if the c.v.s "
            "are too small, and below −2 if they are too large.",
            _trials(options),
            "Where the time step was under a year, every step counted as a value."
            if fit.frames[tables.CV_CHECK].time_steps.notna().any()
            else "",
            "Exact binomial tests, pooled over series, were applied to the signs of residuals a year apart and of κ."
            if len(fit.frames[tables.SIGN_TEST])
            else "",
            f"A survey's catchability was flagged if it was below {number(options.min_q)} or above "
            f"{number(options.max_q)}, or varied more than {number(options.max_q_ratio)}-fold among one species' "
            "surveys."
            if len(fit.frames[tables.Q_CHECK])
            else "",
            "The catchabilities of CPUE series of one type and species, in a common unit of effort, were flagged if "
            f"they varied more than {number(options.max_q_ratio)}-fold."
            if len(fit.frames[tables.CPUE_Q_CHECK])
            else "",
            "A survey's yearly c.v.s were replaced by their mean before one was recommended."
            if options.use_mean_cv
            else "",
        )


def _outside_evidence(fit: Fitted[ExtremeYears]) -> Iterator[str]:
    options, against = fit.options, set(fit.frames[tables.AGREEMENT].against)
    if "cpue_residuals" in against:
        series = f" of {joined(options.cpue)}" if options.cpue else ""
        yield f"The signs of the CPUE residuals{series} in the extreme years were compared by a binomial test."
    if variables := sorted(against - {"cpue_residuals"}):
        months = joined(MONTHS[month - 1] for month in options.environment_months)
        yield (
            f"The extreme years were compared, by a hypergeometric test, with those in which "
            f"{joined(map(named, variables), 'or')}{f', averaged over {months},' if months else ''} was furthest from "
            "its mean."
        )
    if options.other_series:
        yield (
            f"The search was repeated for {joined(options.other_series)}, and the surveys' extreme years and species' "
            "trends were set side by side without a test."
        )


def extreme_years(fits: list[Fitted[ExtremeYears]]) -> Iterator[Text]:
    """A paragraph for each search for extreme years."""
    for fit in fits:
        options, years = fit.options, fit.frames[tables.EXTREME_YEAR]
        species = joined(options.species) or f"{fit.frames[tables.TREND].species.nunique()} species"
        yield paragraph(
            f"Analysis {fit.name} looked for years of extreme catchability in {options.series or 'a survey'}, from "
            f"{fit.calendar.span(years.year.min(), years.year.max())} (Francis et al. 2001).",
            f"The years were ranked by biomass within each of {species}, and the ranks were averaged over species.",
            "A year was extreme if its mean rank was so far from the middle that any year reached as far in no more "
            f"than 5% of {options.replicates:,} random permutations of the ranks.",
            *_outside_evidence(fit),
        )
