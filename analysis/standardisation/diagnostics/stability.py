"""Whether selection chooses the same terms from other spans of years (Dunn et al. 2000, section 5.4).

Every selection uses all the records of its years. A thinned sample would not do: what a term gains by chance, and
what AIC and BIC ask of it, depend on the number of records.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from analysis.frames import each_group
from analysis.standardisation.design.blocks import Block
from analysis.standardisation.design.sums import CrossProducts, Design
from analysis.standardisation.fitters.least_squares import LeastSquares
from analysis.standardisation.fitters.stepwise import Selection, select
from analysis.standardisation.indices.part import Part
from analysis.standardisation.indices.selecting import fit_part
from analysis.standardisation.records.arrays import Records
from analysis.standardisation.records.weights import CELL, PRIOR, Weights
from analysis.standardisation.settings import Model
from analysis.standardisation.terms import INTERCEPT, Term
from analysis.standardisation.wording import PARTS
from warehouse.errors import EstimationError
from warehouse.findings import Columns, Finding, Text, listed, note

LAST_YEARS = 5
FEWEST_YEARS = 2  # in a span
MOST_COEFFICIENTS = 1_000  # by default. Beyond it, each selection's algebra takes as long as the fit


@dataclass(frozen=True)
class Span:
    """Some of a part's years."""

    name: str  # all_years, without_year, first_half or second_half
    years: np.ndarray
    left_out: int | None = None


def _spans(years: np.ndarray) -> list[Span]:
    """The middle year of an odd number goes to the second half."""
    half = len(years) // 2
    without = [Span("without_year", years[years != year], int(year)) for year in years[-LAST_YEARS:]]
    halves = [Span("first_half", years[:half]), Span("second_half", years[half:])] if half >= FEWEST_YEARS else []
    return [span for span in (*without, *halves) if len(span.years) >= FEWEST_YEARS]


class _Pooled(Design):
    """A design whose cross-products are the totals of those of some pieces of a `whole` one. It holds no records."""

    def __init__(self, whole: Design, pieces: Sequence[CrossProducts], response: tuple[Block, float]) -> None:
        super().__init__(Records({}))
        self._whole, self._pieces, self._response = whole, pieces, response
        self._size = sum(len(piece.design) for piece in pieces)
        own = [piece.design.records.columns for piece in pieces]
        # The sums keep the whole's scale of weights, on which no comparison of models depends.
        given = {name: np.concatenate([one[name] for one in own]) for name in (PRIOR, CELL) if name in own[0]}
        self.weights = Weights.of(Records(given))

    def __len__(self) -> int:
        return self._size

    def block(self, term: Term, earlier: Sequence[Term] = (INTERCEPT,)) -> Block:
        return self._whole.block(term, earlier)

    def log_rate(self, per: str | None) -> tuple[Block, float]:
        return self._response

    def sums(self, pairs: Iterable[tuple[Block, Block]], weights: np.ndarray | None = None) -> list[np.ndarray]:
        if not (wanted := list(pairs)):  # as it mostly is, since each pair is asked for once
            return []
        by_piece = [piece.sums(wanted) for piece in self._pieces]
        return [np.sum(own, axis=0) for own in zip(*by_piece, strict=True)]


def _from_sums(part: Part, model: Model, spans: Sequence[Span]) -> Callable[[Span], Selection]:
    """Least squares for any of the spans, in one pass: the years that are in just the same spans are summed once."""
    whole, (forced, offered, interactions) = part.design, model.to_select(part.name)
    used = {"catch_kg", model.per, PRIOR, CELL, *(own.column for term in (*forced, *offered) for own in term.factors)}
    records = Records({name: column for name, column in whole.records.columns.items() if name in used})
    is_in = np.array([np.isin(part.years, span.years) for span in spans])
    _, first_years, piece_of_year = np.unique(is_in, axis=1, return_index=True, return_inverse=True)
    piece_of_record, pieces = piece_of_year.ravel().astype(np.int8)[records.year.codes], {}
    for number, year in enumerate(part.years[first_years]):
        rows = np.flatnonzero(piece_of_record == number)
        design = Design(records[rows])
        design.weights = whole.weights[rows]
        pieces[year] = CrossProducts(design)
    response = whole.log_rate(model.per)

    def selected(span: Span) -> Selection:
        pooled = _Pooled(whole, [piece for year, piece in pieces.items() if year in span.years], response)
        rule = model.criterion, model.least_gain, interactions
        return select(LeastSquares(pooled, model.per), forced, offered, *rule, None, model.direction)

    return selected


def _from_records(part: Part, model: Model, span: Span) -> Selection:
    records = part.design.records
    own = records.where(np.isin(part.years, span.years)[records.year.codes])
    return fit_part(part.name, Design(own), model).selection


def _is_least_squares(part: Part, model: Model) -> bool:
    has_smooths = any(term.is_smooth for term in (*model.forced(part.name), *model.offered(part.name)))
    return part.family.is_logged and not (part.family.is_censored or has_smooths or model.random_in(part.name))


def _is_wanted(part: Part, model: Model) -> bool:
    """Unless the model says, the selection is repeated only where that adds little to the time of a fit."""
    if model.stability is not None:
        return model.stability
    is_small = all(score.rank <= MOST_COEFFICIENTS for score in part.selection.scores.values())
    return _is_least_squares(part, model) and is_small and not model.interactions


def _rows(span: Span, selection: Selection | None, terms: Sequence[Term]) -> Iterator[dict[str, object]]:
    where = {"span": span.name, "left_out_year": span.left_out}
    where |= {"first_year": int(span.years[0]), "last_year": int(span.years[-1])}
    steps = {term: step for step, term in enumerate(selection.terms, 1)} if selection else {}
    gains = {trial.term: trial.gain for trial in selection.candidates} if selection else {}  # the last trial of each
    for term in terms:
        found = {"is_selected": term in steps if selection else None, "step": steps.get(term)}
        yield {**where, "term": term.text, **found, "gain": gains.get(term, np.nan)}


def term_stability(part: Part, model: Model) -> pd.DataFrame:
    """What became of each candidate in each span of years. It is empty if the selection is not to be repeated."""
    tried, spans = [trial.term for trial in part.selection.candidates if not trial.term.is_time], _spans(part.years)
    if not (tried and spans and _is_wanted(part, model)):
        return pd.DataFrame()
    repeat = _from_sums(part, model, spans) if _is_least_squares(part, model) else partial(_from_records, part, model)
    found: list[tuple[Span, Selection | None]] = [(Span("all_years", part.years), part.selection)]
    for span in spans:
        try:
            found.append((span, repeat(span)))
        except EstimationError:
            found.append((span, None))
    chosen = [step.term for _, own in found if own for step in own.steps if not (step.is_forced or step.term.is_time)]
    terms = list(dict.fromkeys([*chosen, *(term for term in model.offered(part.name) if not term.is_time)]))
    rows = [row for span, own in found for row in _rows(span, own, terms)]
    types = {"left_out_year": "Int64", "step": "Int64", "is_selected": "boolean"}
    return pd.DataFrame(rows).astype(types) if rows else pd.DataFrame()


def stability_findings(stability: pd.DataFrame | None, model: Model) -> Iterator[Finding]:
    """A note for each part whose terms depend on the years. The stress tests say what a term passed over would do."""
    for part, rows in each_group(stability, "part", sort=False) if stability is not None else ():
        made = rows[rows.is_selected.notna()]
        differing: list[Text] = [
            (Columns([term]), f" was chosen in {own.is_selected.sum()} of {len(own)}")
            for term, own in each_group(made, "term", sort=False)
            if own.is_selected.nunique() > 1
        ]
        if differing:
            yield note(
                "unstable_terms",
                f"The terms chosen{f' for the {PARTS[part]}' if len(model.parts) > 1 else ''} depend on the years "
                "that are used. Among the selections from all the years and from some of them, ",
                *listed(differing),
                ".",
                remedy="To keep the same model from one year to the next, list the terms that you want in `terms`.",
            )
