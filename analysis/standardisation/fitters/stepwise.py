"""Selection of terms: forward (Phillips & Livingston 2004, 2.3; Vignaux & Gilbert 1993, 3.2.3), or backward."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import combinations, count
from math import inf, nan

from analysis.standardisation.design.sums import TooLargeError
from analysis.standardisation.fitters.protocol import Fitter, Score, Terms
from analysis.standardisation.terms import Term
from warehouse.errors import EstimationError

ALIASED_NOTE = "It adds nothing: it is constant, or aliased with terms already in."
SHRUNK_NOTE = "It adds nothing: its penalty shrinks it away."
LIKE_YEAR_NOTE = "It passes only on the total variance, and can hardly be told from year, whose trend it would take."
LEAST_FREEDOM = 0.5
INFORMATION_CRITERIA = ("aic", "bic")


@dataclass(frozen=True)
class Trial:
    """One term tried at one step. Its r², AIC and BIC are of the model that adding it, or dropping it, would give."""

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
    bic: float = nan
    gain: float = nan  # what the term is worth, on the scale of the threshold
    is_dropped: bool | None = None  # None unless it was a drop that was tried


@dataclass
class Selection:
    """The state of a selection: the terms that are in so far, and every candidate that was tried."""

    fitter: Fitter
    steps: list[Trial] = field(default_factory=list)
    candidates: list[Trial] = field(default_factory=list)
    scores: dict[Terms, Score] = field(default_factory=dict)

    @property
    def terms(self) -> Terms:
        return tuple(step.term for step in self.steps)

    @property
    def failures(self) -> list[Term]:
        """The candidates with which, or in a backward selection without which, the model could not be fitted."""
        verdicts = None, ALIASED_NOTE, SHRUNK_NOTE, LIKE_YEAR_NOTE
        return list(dict.fromkeys(trial.term for trial in self.candidates if trial.note not in verdicts))

    @property
    def is_backward(self) -> bool:
        return any(trial.is_dropped is not None for trial in self.candidates)

    @property
    def passed_over(self) -> set[Term]:
        """The candidates that were left out, though they could have been fitted."""
        found = {trial.term for trial in self.candidates if trial.note in (None, LIKE_YEAR_NOTE)}
        for term in {trial.term for trial in self.candidates if trial.is_dropped} - found - set(self.terms):
            # It added nothing when it went, but what it was aliased with may have gone since.
            if self.fitter.columns((*self.terms, term)).rank > self.score(self.terms).rank:
                found.add(term)
        return found - set(self.terms)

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

    def measure(self, terms: Terms, criterion: str, of_total: bool = False) -> float:
        """How good a model is by a criterion. Higher is better."""
        if criterion in INFORMATION_CRITERIA:
            return -(self.score(terms).aic if criterion == "aic" else self.fitter.bic(self.score(terms)))
        return self.r2(terms, of_total)

    def merit(self, terms: Terms, criterion: str, of_total: bool = False) -> float:
        """The `measure`, rounded so that the earlier of two equivalent terms wins on every machine."""
        measure = self.measure(terms, criterion, of_total)
        return round(measure, 5) if criterion in INFORMATION_CRITERIA else round(100 * measure, 9)

    def gain(self, smaller: Terms, larger: Terms, criterion: str, of_total: bool = False) -> float:
        """How far the larger model improves on the smaller, on the scale of the threshold."""
        before = self.measure(smaller, criterion, of_total)
        gain = self.measure(larger, criterion, of_total) - before
        if criterion == "relative":
            return gain / before if before > 0 else inf if gain > 0 else 0.0
        return gain

    def _compared(self, step: int, term: Term, smaller: Terms, larger: Terms, tried: Terms) -> Trial:
        """The trial of the one term by which two models differ. `tried` is the one of them that is new."""
        before, after = self.score(smaller), self.score(larger)
        df = after.rank - before.rank
        edf = df if after.freedom is None or before.freedom is None else after.freedom - before.freedom
        fall = max(before.deviance - after.deviance, 0.0)
        f = fall / edf / after.dispersion if df and edf > 0 and after.dispersion else nan
        is_shrunk_away = term.is_smooth and edf < LEAST_FREEDOM and fall < 2
        return Trial(
            step,
            term,
            df,
            100 * self.r2(tried),
            self.score(tried).aic,
            f,
            note=ALIASED_NOTE if not df else SHRUNK_NOTE if is_shrunk_away else None,
            edf=edf,
            total_r2_pct=100 * self.r2(tried, of_total=True),
            bic=self.fitter.bic(self.score(tried)),
        )

    def trial(self, term: Term) -> Trial:
        """The result of adding a term to those selected so far, which stay as they are."""
        larger = (*self.terms, term)
        return self._compared(len(self.steps) + 1, term, self.terms, larger, tried=larger)

    def trial_without(self, step: int, term: Term, model: Terms, criterion: str) -> Trial:
        """The result of dropping a term from a model. If the rest cannot be fitted, that is noted."""
        smaller = _without(model, term)
        try:
            trial = self._compared(step, term, smaller, model, tried=smaller)
        except EstimationError as error:
            return Trial(step, term, note=str(error), is_dropped=False)
        return replace(trial, gain=self.gain(smaller, model, criterion), is_dropped=False)

    def force(self, term: Term) -> None:
        """Add a term to the model, whatever it gains."""
        self.steps.append(replace(self.trial(term), is_forced=True))

    def offer(self, terms: Sequence[Term], criterion: str) -> list[Trial]:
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
                trials.append(replace(self.trial(term), gain=self.gain(self.terms, (*self.terms, term), criterion)))
            except EstimationError as error:
                trials.append(Trial(len(self.steps) + 1, term, note=str(error)))
        return trials

    def best(self, trials: Sequence[Trial], criterion: str, threshold: float, of_total: bool) -> Trial | None:
        """The best term to add, if it passes."""
        models = {(*self.terms, trial.term): trial for trial in trials if trial.note is None}
        best = max(models, key=lambda model: self.merit(model, criterion, of_total), default=None)
        return models[best] if best and self.gain(self.terms, best, criterion, of_total) > threshold else None


def _without(model: Terms, term: Term) -> Terms:
    return tuple(other for other in model if other != term)


def _best_by_total(
    selection: Selection, trials: list[Trial], criterion: str, threshold: float, is_like_year: Callable[[Terms], bool]
) -> Trial | None:
    """The best trial on the total variance that can be told from year. Any better one is given a note in `trials`."""
    while best := selection.best(trials, criterion, threshold, of_total=True):
        if not is_like_year((*selection.terms, best.term)):
            break
        trials[trials.index(best)] = replace(best, note=LIKE_YEAR_NOTE)
    return best


def _crosses_surface_with_itself(pair: Term) -> bool:
    columns = [factor.column for factor in pair.factors]
    return len(columns) > 2 and len(set(columns)) < len(columns)


def _on_offer(model: Terms, candidates: Sequence[Term], interactions: bool) -> list[Term]:
    mains = [term for term in model if term.is_main and not term.is_time] if interactions else []
    pairs = (a.by(b) for a, b in combinations(mains, 2))
    offered = dict.fromkeys([*candidates, *(pair for pair in pairs if not _crosses_surface_with_itself(pair))])
    return [term for term in offered if term not in model]


def _add_terms(
    selection: Selection,
    candidates: Sequence[Term],
    criterion: str,
    threshold: float,
    interactions: bool,
    is_like_year: Callable[[Terms], bool] | None,
) -> None:
    """Add the best candidate for as long as its gain passes the threshold."""
    of_total = False
    while offered := _on_offer(selection.terms, candidates, interactions):
        trials = selection.offer(offered, criterion)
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


def _full_model(selection: Selection, candidates: Sequence[Term], interactions: bool) -> Terms:
    """The forced terms, every candidate and any pairs, with main terms before their interactions. It is fitted."""
    offered = _on_offer((*selection.terms, *candidates), (), interactions)
    terms = sorted([*candidates, *offered], key=lambda term: 0 if term.is_time else term.order)
    model = (*selection.terms, *terms)
    try:
        selection.fitter.prepare([model])
        selection.score(model)
    except EstimationError as error:
        remedy = "Offer fewer candidates, leave out `interactions`," if offered else "Offer fewer candidates,"
        raise EstimationError(
            f"Backward selection starts from all {len(model)} terms together, and that model cannot be fitted. {error} "
            f'{remedy} or set direction = "forward".'
        ) from None
    return model


def _least_useful(
    selection: Selection,
    model: Terms,
    trials: Sequence[Trial],
    criterion: str,
    threshold: float,
    is_like_year: Callable[[Terms], bool] | None,
) -> Trial | None:
    """The trial of the term to drop, if any. One that adds nothing goes first, and of two equivalents the later."""
    if idle := [trial for trial in trials if trial.note in (ALIASED_NOTE, SHRUNK_NOTE)]:
        return idle[-1]
    failing = [trial for trial in trials if trial.note is None and trial.gain <= threshold]
    failing.sort(key=lambda trial: selection.merit(_without(model, trial.term), criterion))
    for trial in reversed(failing):
        smaller = _without(model, trial.term)
        if not is_like_year or not selection.score(()).total_variance:
            return trial
        if selection.gain(smaller, model, criterion, of_total=True) <= threshold:
            return trial
        if is_like_year((*smaller, trial.term)):
            return replace(trial, note=LIKE_YEAR_NOTE)
    return None


def _drop_terms(
    selection: Selection,
    candidates: Sequence[Term],
    criterion: str,
    threshold: float,
    interactions: bool,
    is_like_year: Callable[[Terms], bool] | None,
) -> None:
    """Start from the full model, and drop the least useful term for as long as its gain does not pass the threshold.

    A term stays while an interaction holds it. Those that are left become the steps, in the full model's order.
    """
    model, forced = _full_model(selection, candidates, interactions), len(selection.steps)
    for step in count(1):
        free = [term for term in model[forced:] if not any(term.identity < other.identity for other in model)]
        trials = [selection.trial_without(step, term, model, criterion) for term in free]
        worst = _least_useful(selection, model, trials, criterion, threshold, is_like_year)
        if worst is None:
            selection.candidates += trials
            break
        selection.candidates += [replace(worst, is_dropped=True) if own.term == worst.term else own for own in trials]
        model = _without(model, worst.term)
    for term in model[forced:]:
        selection.steps.append(selection.trial(term))


def select(
    fitter: Fitter,
    forced: Sequence[Term],
    candidates: Sequence[Term],
    criterion: str,
    threshold: float,
    interactions: bool,
    is_like_year: Callable[[Terms], bool] | None,
    direction: str = "forward",
) -> Selection:
    """The `forced` terms, and those candidates whose gain passes the threshold in a forward or a backward search.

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
    search = _drop_terms if direction == "backward" else _add_terms
    search(selection, candidates, criterion, threshold, interactions, is_like_year)
    for term in candidates:
        if term.is_time and term not in selection.terms:
            selection.force(term)
    return selection
