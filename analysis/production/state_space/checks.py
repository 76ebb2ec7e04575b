"""Acceptance checks, after the guidelines for SPiCT. Each gives a number, its limit, and what a failure means."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import stats
from statsmodels.stats.diagnostic import acorr_ljungbox

from analysis.frames import each_group, each_row
from analysis.production.state_space.diagnostics import mohn_rho, prior_shares
from analysis.production.state_space.estimate import Estimate, refit
from analysis.production.state_space.status import b_over_bmsy, f_over_fmsy, factors
from analysis.production.state_space.stock import B0, FLOOR, INITIAL_DEPLETION
from warehouse.errors import listing
from warehouse.findings import Columns, Finding, Technical, Text, Years, caution, serious, written

WIDEST = 10  # the upper bound of a status over its lower
MOST_RHO = 0.2
FEWEST_RESIDUALS, LAGS = 8, 4
FEWEST_FORECASTS = 3
MOST_FROM_PRIORS = 0.5
HUGE, LEAST_DROP = 100, 1.92
FAR_FROM_PRIOR = 2.58  # s.d.s, beyond which lies 1% of it
# The checks whose failure means that the estimates may mislead. Any other that fails is a caution.
SERIOUS = {"convergence", "finite_variances", "catch_supplied", "starts", "bounded_by_data", "first_year"}


def _text(words: str | Text) -> Text:
    return (words,) if isinstance(words, str) else words


@dataclass(frozen=True)
class Check:
    """One acceptance check: a row of results.production_check, and a finding of the same name if it failed."""

    name: str
    subject: str | Text | None
    value: float
    limit: float
    is_ok: bool | None  # None if it could not be measured
    found: str | Text
    meaning: str = ""  # of a failure
    remedy: str = ""

    @property
    def finding(self) -> Finding:
        """What a failure is reported as."""
        text = (*_text(self.found), f" {self.meaning}") if self.meaning else _text(self.found)
        return (serious if self.name in SERIOUS else caution)(self.name, *text, remedy=self.remedy)

    @property
    def explanation(self) -> Text:
        """What was found, and for a failure what that means and what to do."""
        if self.is_ok is not False:
            return _text(self.found)
        return (*self.finding.text, Technical(f" {self.remedy}")) if self.remedy else self.finding.text

    @property
    def texts(self) -> list[Text]:
        """The pieces behind the words of its row."""
        return [_text(self.subject), self.explanation] if self.subject else [self.explanation]

    @property
    def row(self) -> dict[str, object]:
        return {
            "check_name": self.name,
            "subject": written(_text(self.subject)) if self.subject else None,
            "value": self.value,
            "limit_value": self.limit,
            "is_ok": self.is_ok,
            "explanation": written(self.explanation),
        }


def _at_most(
    name: str, subject: str | Text | None, value: float, limit: float, found: str | Text, meaning: str, remedy: str = ""
) -> Check:
    if np.isnan(value):
        return Check(name, subject, value, limit, None, "It could not be measured.")
    return Check(name, subject, value, limit, bool(abs(value) <= limit), found, meaning, remedy)


def of_convergence(fit: Estimate) -> Iterator[Check]:
    words = "The search reached a maximum." if fit.has_converged else "The fit did not converge, so has no estimates."
    meaning = "The usual cause is an index that is short beside the catches."
    remedy = "Add a longer one, or start the catches later with a prior on initial_depletion."
    yield Check("convergence", None, np.nan, np.nan, bool(fit.has_converged), words, meaning, remedy)
    words = "Every variance is finite." if fit.has_errors else "The fit's variances are not finite."
    yield Check("finite_variances", None, np.nan, np.nan, fit.has_errors, words)


def of_status(fit: Estimate, first_year: int) -> Iterator[Check]:
    for name, status in {"B/Bmsy": b_over_bmsy(fit), "F/Fmsy": f_over_fmsy(fit)}.items():
        span = status.upper / status.lower if status.lower > 0 else np.nan
        found = f"The interval for {name} spans a factor of {span:.3g}."
        yield _at_most("uncertainty", name, span, WIDEST, found, "That is too wide to give advice on.")
    expected = fit.stock.following(fit.point.parameters, fit.point.states[:-1], fit.stock.catches)[0]
    years = first_year + np.flatnonzero(expected <= np.log(FLOOR))
    text: Text = ("The fitted stock supplies every catch.",)
    if len(years):
        text = "The catch is more than the fitted stock in ", Years(years.tolist()), "."
    meaning, remedy = "The status and its intervals cannot be used.", "Check those catches, and the prior on b0_t."
    yield _at_most("catch_supplied", None, len(years), 0, text, meaning, remedy)


def of_starts(best: Estimate, fits: list[Estimate | None]) -> Check:
    """A second maximum matters if it fits nearly as well, and gives another status."""
    ends = [fit for fit in fits if fit and fit.has_converged]
    agreeing = sum(fit.point.value < best.point.value + 0.01 for fit in ends)
    status = b_over_bmsy(best).estimate
    near = [b_over_bmsy(fit).estimate for fit in ends if fit.point.value < best.point.value + 2]
    rivals = sorted({f"{other:.2f}" for other in near if abs(np.log(other / status)) > 0.05})
    words = f"{agreeing} of {len(fits)} starts reach the best fit."
    if rivals:
        words += f" Another maximum fits nearly as well, with B/Bmsy {listing(rivals)} against {status:.2f}."
    elif agreeing < 2:
        words += " A better one may have been missed."
    is_ok = agreeing >= 2 and not rivals
    return Check("starts", None, agreeing, 2, is_ok, words, remedy="Narrower priors would settle it.")


def of_residuals(rows: pd.DataFrame) -> Iterator[Check]:
    """The three tests of every series share a 5% chance of a false alarm."""
    faults = {"bias": "are biased", "autocorrelation": "run in streaks", "normality": "are not normal"}
    remedy = "Look for an odd year, a change in catchability, or a conflict with another index."
    series = {name: own.one_step_residual.to_numpy() for name, own in each_group(rows, "series")}
    tested = {name: values for name, values in series.items() if len(values) >= FEWEST_RESIDUALS and np.ptp(values)}
    limit = 0.05 / (len(faults) * max(len(tested), 1))
    for name, values in series.items():
        if name not in tested:
            yield Check("residuals", name, np.nan, limit, None, f"It has fewer than {FEWEST_RESIDUALS} values to test.")
            continue
        ljung_box = acorr_ljungbox(values, [LAGS]).lb_pvalue.item()
        p_values = stats.ttest_1samp(values, 0).pvalue, ljung_box, stats.shapiro(values).pvalue
        for (test, fault), p in zip(faults.items(), map(float, p_values), strict=True):
            words = f"The one-step residuals of {name} pass the test of {test} (p = {p:.2g})."
            if p < limit:
                words = f"The one-step residuals of {name} {fault} (p = {p:.2g})."
            yield Check(f"residual_{test}", name, p, limit, p >= limit, words, remedy=remedy)


def of_peels(rows: pd.DataFrame, peels: dict[int, Estimate | None]) -> Iterator[Check]:
    failed = sum(peel is None for peel in peels.values())
    found = f"{len(peels) - failed} of {len(peels)} retrospective peels converged."
    yield _at_most("peels", None, failed if peels else np.nan, 0, found, "Mohn's rho leaves the others out.")
    for name, column in {"B/Bmsy": "b_over_bmsy", "F/Fmsy": "f_over_fmsy"}.items():
        rho = mohn_rho(rows, column)
        meaning = f"Earlier fits put it too {'high' if rho > 0 else 'low'}, and this one may too."
        yield _at_most("mohn_rho", name, rho, MOST_RHO, f"Mohn's rho for {name} is {rho:.2f}.", meaning)


def of_hindcasts(rows: pd.DataFrame, names: tuple[str, ...]) -> Iterator[Check]:
    """The forecasts' mean absolute log error, over that of taking no change from the last value (MASE)."""
    for name in names:
        own = rows[rows.series == name]
        model, naive = (np.abs(np.log(own.observed / own[column])).mean() for column in ("forecast", "last_observed"))
        mase = float(model / naive) if len(own) >= FEWEST_FORECASTS and naive > 0 else np.nan
        found = f"{len(own)} forecasts of {name}, each a year ahead, have {mase:.2f} times the error of a random walk."
        yield _at_most("hindcast", name, mase, 1, found, "They give the projections no support.")


def _figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def _named(parameter: str, series: object) -> Text:
    return (Columns([parameter]), f" of {series}") if isinstance(series, str) else (Columns([parameter]),)


def of_priors(fit: Estimate, rows: pd.DataFrame) -> Iterator[Check]:
    for name, places in factors(fit).items():
        shares = prior_shares(fit, places)
        leading = _named(*fit.stock.label(fit.stock.with_priors[shares.argmax()]))
        found = f"The priors supply {shares.sum():.0%} of the variance of {name}, chiefly that on ", *leading, "."
        meaning, remedy = f"So {name} is made more by its priors than by the data.", "Be ready to defend them."
        yield _at_most("made_by_priors", name, shares.sum(), MOST_FROM_PRIORS, found, meaning, remedy)
    for row in each_row(rows):
        subject = _named(row.parameter, row.series)
        distance = np.log(row.estimate / row.prior_median) / row.prior_log_sd
        size = f" is {_figure(row.estimate)}, {abs(distance):.1f} s.d.s from its prior's median."
        meaning = f"The data and the prior ({_figure(row.prior_median)}) disagree, and the estimate lies between them."
        found = "The estimate of ", *subject, size
        yield _at_most("prior_conflict", subject, distance, FAR_FROM_PRIOR, found, meaning)


def of_scale(fit: Estimate) -> Check:
    """Wald's interval cannot show that the likelihood is flat above the estimate, so a huge stock is fitted too."""
    own = fit.point.parameters[B0]
    if not (huge := refit(fit.stock.with_prior(B0, HUGE * np.exp(own), 0), fit)):
        return Check("bounded_by_data", "B0", np.nan, LEAST_DROP, None, "It could not be measured.")
    from_prior = ((own - fit.stock.centres[B0]) / fit.stock.spreads[B0]) ** 2 / 2
    drop = float(huge.point.value - (fit.point.value - from_prior))
    words: str | Text = f"A stock {HUGE} times as large fits worse, by {drop:.1f} in log-likelihood."
    if drop < LEAST_DROP:
        words = (
            f"A stock {HUGE} times as large fits about as well, so the data do not show that fishing has affected it. "
            "B0, MSY, F/Fmsy and B/Bmsy are made by the prior on ",
            Columns(["b0_t"]),
            ", and their intervals are too narrow.",
        )
    return Check("bounded_by_data", "B0", drop, LEAST_DROP, drop >= LEAST_DROP, words)


def of_first_year(fit: Estimate, first_year: int) -> Iterator[Check]:
    """Process error can hide a stock that was already depleted, so a fixed start is set free to see what it does."""
    if fit.stock.spreads[INITIAL_DEPLETION]:
        return
    assumed = float(np.exp(fit.stock.centres[INITIAL_DEPLETION]))
    if not (freed := refit(fit.stock.with_prior(INITIAL_DEPLETION, assumed, 1), fit)):
        yield Check("first_year", None, np.nan, np.nan, None, "It could not be measured.")
        return
    start, limit = freed.interval([INITIAL_DEPLETION]).estimate, float(stats.chi2.isf(0.01, 1) / 2)
    gain = max(fit.point.value - freed.point.value, 0) if start < assumed else 0
    year = Years([first_year])
    found = f"No start below {assumed:.0%} of B0 in ", year, " fits better."
    if gain:
        found = (
            f"When it is free to, the stock starts at {start:.0%} of B0 in ",
            year,
            f", against the {assumed:.0%} assumed.",
        )
    meaning = f"That fits far better, and gives B/Bmsy {b_over_bmsy(freed).estimate:.2f}."
    remedy = (
        "Give any earlier catches, or set initial_depletion or a prior on it. If the stock was not depleted, look for "
        "a rise in catchability."
    )
    yield _at_most("first_year", None, gain, limit, found, meaning, remedy)
