"""Forward selection (Phillips & Livingston 2004, section 2.3; Vignaux & Gilbert 1993, section 3.2.3)."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import combinations
from math import inf, nan

from analysis.standardisation.design.sums import TooLargeError
from analysis.standardisation.fitters.protocol import Fitter, Score, Terms
from analysis.standardisation.terms import Term
from warehouse.errors import EstimationError

ALIASED_NOTE = "It adds nothing: it is constant, or aliased with terms already in."
SHRUNK_NOTE = "It adds nothing: its penalty shrinks it away."
LIKE_YEAR_NOTE = "It passes only on the total variance, and can hardly be told from year, whose trend it would take."
LEAST_FREEDOM = 0.5


@dataclass(frozen=True)
class Trial:
    """One term tried at one step."""

    step: int
    term: Term
    df: int | None = None
    r2_pct: float = nan
    aic: float = nan
    f_statistic: float = nan
    is_selected: bool = False
    is_forced: bool = False
    note: str | None = None
    edf: float = nan
    total_r2_pct: float = nan


@dataclass
class Selection:
    """The state of a forward selection: the steps taken so far, and every candidate that was tried."""

    fitter: Fitter
    steps: list[Trial] = field(default_factory=list)
    candidates: list[Trial] = field(default_factory=list)
    scores: dict[Terms, Score] = field(default_factory=dict)

    @property
    def terms(self) -> Terms:
        return tuple(step.term for step in self.steps)

    @property
    def failures(self) -> list[Term]:
        """The candidates that could not be fitted."""
        verdicts = None, ALIASED_NOTE, SHRUNK_NOTE, LIKE_YEAR_NOTE
        return list(dict.fromkeys(trial.term for trial in self.candidates if trial.note not in verdicts))

    def score(self, terms: Terms) -> Score:
        if terms not in self.scores:
            self.scores[terms] = self.fitter.score(terms)
        return self.scores[terms]

    def r2(self, terms: Terms, of_total: bool = False) -> float:
        """The share of the null deviance that a model explains; if `of_total`, of random and residual variance."""
        score, null = self.score(terms), self.score(())
        if of_total:
            return 1 - (score.total_variance or nan) / (null.total_variance or nan)
        return 1 - score.unexplained / null.unexplained

    def trial(self, term: Term) -> Trial:
        """The result of adding a term to those selected so far, which stay as they are."""
        before, after = self.score(self.terms), self.score((*self.terms, term))
        df = after.rank - before.rank
        edf = df if after.freedom is None or before.freedom is None else after.freedom - before.freedom
        fall = max(before.deviance - after.deviance, 0.0)
        f = fall / edf / after.dispersion if df and edf > 0 and after.dispersion else nan
        is_shrunk_away = term.is_smooth and edf < LEAST_FREEDOM and fall < 2
        r2_pct = 100 * self.r2((*self.terms, term))
        return Trial(
            len(self.steps) + 1,
            term,
            df,
            r2_pct,
            after.aic,
            f,
            note=ALIASED_NOTE if not df else SHRUNK_NOTE if is_shrunk_away else None,
            edf=edf,
            total_r2_pct=100 * self.r2((*self.terms, term), of_total=True),
        )

    def force(self, term: Term) -> None:
        """Add a term to the model, whatever it gains."""
        self.steps.append(replace(self.trial(term), is_forced=True))

    def offer(self, terms: Sequence[Term]) -> list[Trial]:
        """Try each term. One that cannot be fitted is noted, and does not stop the search."""
        models = []
        for term in terms:
            with suppress(TooLargeError):
                self.fitter.columns.design.blocks((*self.terms, term))
                models.append((*self.terms, term))
        self.fitter.prepare(models)
        trials = []
        for term in terms:
            try:
                trials.append(self.trial(term))
            except EstimationError as error:
                trials.append(Trial(len(self.steps) + 1, term, note=str(error)))
        return trials

    def gain(self, trial: Trial, criterion: str, of_total: bool) -> float:
        """How far a trial improves on the terms selected so far, on the scale of the threshold."""
        if criterion == "aic":
            return self.score(self.terms).aic - trial.aic
        current = self.r2(self.terms, of_total)
        gain = self.r2((*self.terms, trial.term), of_total) - current
        if criterion == "relative":
            return gain / current if current > 0 else inf if gain > 0 else 0.0
        return gain

    def best(self, trials: Sequence[Trial], criterion: str, threshold: float, of_total: bool) -> Trial | None:
        """The best trial, if it passes. Rounding lets the earlier of two equivalent terms win on every machine."""

        def loss(trial: Trial) -> float:
            if criterion == "aic":
                return round(trial.aic, 5)
            return -round(trial.total_r2_pct if of_total else trial.r2_pct, 9)

        best = min((trial for trial in trials if trial.note is None), key=loss, default=None)
        return best if best and self.gain(best, criterion, of_total) > threshold else None


def _best_by_total(
    selection: Selection, trials: list[Trial], criterion: str, threshold: float, is_like_year: Callable[[Terms], bool]
) -> Trial | None:
    """The best trial on the total variance that can be told from year. Any better one is given a note in `trials`."""
    while best := selection.best(trials, criterion, threshold, of_total=True):
        if not is_like_year((*selection.terms, best.term)):
            break
        trials[trials.index(best)] = replace(best, note=LIKE_YEAR_NOTE)
    return best


def _on_offer(model: Terms, candidates: Sequence[Term], interactions: bool) -> list[Term]:
    mains = [term for term in model if term.is_main and not term.is_time] if interactions else []
    offered = dict.fromkeys([*candidates, *(a.by(b) for a, b in combinations(mains, 2))])
    return [term for term in offered if term not in model]


def select(
    fitter: Fitter,
    forced: Sequence[Term],
    candidates: Sequence[Term],
    criterion: str,
    threshold: float,
    interactions: bool,
    is_like_year: Callable[[Terms], bool] | None,
) -> Selection:
    """Add the `forced` terms, and then the best candidate for as long as its gain passes the threshold.

    `is_like_year` judges a model's last term for the rule on total variance. Without it there is no such rule. A time
    effect among the candidates is added last if it is not chosen.
    """
    selection = Selection(fitter)
    for term in candidates:
        if term.is_main:
            fitter.columns.design.blocks([term])  # an identifier offered as a category is a mistake, not a poor term
    fitter.prepare([tuple(forced)])
    for term in forced:
        selection.force(term)
    of_total = False
    while offered := _on_offer(selection.terms, candidates, interactions):
        trials = selection.offer(offered)
        best = None if of_total else selection.best(trials, criterion, threshold, of_total=False)
        # The residual variance is blind to a term that is constant within a random term's levels.
        if best is None and is_like_year and selection.score(()).total_variance:
            of_total = True
            best = _best_by_total(selection, trials, criterion, threshold, is_like_year)
        if best is None:
            selection.candidates += trials
            break
        selection.candidates += [replace(trial, is_selected=trial is best) for trial in trials]
        selection.steps.append(best)
    for term in candidates:
        if term.is_time and term not in selection.terms:
            selection.force(term)
    return selection
