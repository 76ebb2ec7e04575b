"""An index is a function of a model's predictions with the year set to each year in turn."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import expit

from analysis.standardisation.design.blocks import Block, Chunk
from analysis.standardisation.design.cholesky import Layout
from analysis.standardisation.design.encoders import Curve, Levels
from analysis.standardisation.design.moments import as_matrix
from analysis.standardisation.design.rows import Rows
from analysis.standardisation.design.sums import Design
from analysis.standardisation.fitters.protocol import ByBlock, Estimate
from analysis.standardisation.records.arrays import Records, pieces
from analysis.standardisation.terms import INTERCEPT, YEAR, Term

# Widths of bins. The error is under 10⁻¹⁰ of each chance, and 10⁻⁶ of its gradient, which serves only its s.e.
FOR_CHANCES, FOR_GRADIENTS = 1e-3, 0.03
RECORDS_A_SUM = 10  # with fewer, it is as quick to take the records one by one
OWN_PART = " own part"  # no column can have this name


@dataclass(frozen=True)
class YearPredictions:
    """A record's linear predictor in any year is that year's part plus its own. No fixed term crosses the two."""

    design: Design
    coefficients: ByBlock
    unknown: np.ndarray | None = None  # records whose own part the data cannot tell, which no mean should include

    @cached_property
    def of_years(self) -> np.ndarray:
        """Each year's coefficient."""
        return self.coefficients[self.design.block(YEAR)]

    @cached_property
    def of_records(self) -> np.ndarray:
        """Each record's linear predictor without its year's coefficient: its own part."""
        return self.design.predictor({block: own for block, own in self.coefficients.items() if block.term != YEAR})

    @cached_property
    def total_chances(self) -> np.ndarray:
        """For each year of a binomial model, the sum of the records' chances of a catch, had all been in that year."""
        return _total_chances(self)


class YearEffect:
    """The expected catch rate of any one record. Under a log link, the record's own part cancels."""

    def log_index(self, predictions: YearPredictions) -> np.ndarray:
        return predictions.of_years

    def gradient(self, predictions: YearPredictions, estimate: Estimate) -> np.ndarray:
        """The gradient of the log index with respect to the fixed coefficients, as years × coefficients."""
        return estimate.columns.selector(estimate.block(YEAR))


def _chances(predictions: YearPredictions, rows: slice) -> np.ndarray:
    """Some records' chances of a catch in every year, as years × records.

    Working in odds takes one exponential for a record, and not one for each year.
    """
    odds = np.exp(predictions.of_records[rows].clip(-700, 700))
    if predictions.unknown is not None:
        odds[predictions.unknown[rows]] = 0
    sums = np.add.outer(np.exp(-predictions.of_years.clip(-700, 700)), odds)
    return np.divide(odds, sums, out=sums)


@dataclass(frozen=True)
class Bins:
    """Narrow intervals of the records' own parts. Within one, a function of them is its Taylor series about the middle.

    So a sum over the records, for any year, needs only each bin's sums of the first three powers of the gap.
    """

    predictions: YearPredictions
    width: float  # in log odds

    @cached_property
    def _low(self) -> float:
        return float(self.predictions.of_records.min())

    @cached_property
    def _count(self) -> int:
        return int((self.predictions.of_records.max() - self._low) / self.width) + 1

    def are_quicker(self, columns: int) -> bool:
        """Whether summing this many columns by bins is quicker than taking the records one by one."""
        return len(self.predictions.design) > RECORDS_A_SUM * columns * self._count

    def _positions(self, records: Records) -> np.ndarray:
        """Each record's position in widths of a bin, of which the whole part is its bin."""
        return (records.numbers(OWN_PART) - self._low) / self.width

    def _terms(self, records: Records) -> np.ndarray:
        positions = self._positions(records)
        gaps = (positions - np.floor(positions) - 0.5) * self.width
        return np.array([np.ones(len(gaps)), gaps, gaps**2 / 2])

    def sums(self, blocks: Sequence[Block], derivatives: Sequence[np.ndarray]) -> list[np.ndarray]:
        """Each block's columns × years, for a function whose value and two derivatives are given as bins × years."""
        predictions, unknown = self.predictions, self.predictions.unknown
        design = Design(Records({**predictions.design.records.columns, OWN_PART: predictions.of_records}))
        bins = Levels([""] * self._count, lambda records: self._positions(records).astype(np.intp))
        series = Block(Term("series", ()), (bins,), (Curve(3, self._terms),))
        found = design.sums([(block, series) for block in blocks], None if unknown is None else 1.0 - unknown)
        by_column = np.stack(derivatives, axis=1).reshape(series.size, -1)
        return [as_matrix(total, block, series) @ by_column for total, block in zip(found, blocks, strict=True)]

    def chances(self) -> list[np.ndarray]:
        """The chance of a catch and its first three derivatives, each as bins × years."""
        predictor = np.add.outer(self._low + self.width * (np.arange(self._count) + 0.5), self.predictions.of_years)
        chance, miss = expit(predictor), expit(-predictor)
        derivative = chance * miss
        return [chance, derivative, derivative * (miss - chance), derivative * (1 - 6 * derivative)]


def _total_chances(predictions: YearPredictions) -> np.ndarray:
    """For each year, the sum of the records' chances of a catch, had all been in that year."""
    if (bins := Bins(predictions, FOR_CHANCES)).are_quicker(columns=1):
        return bins.sums([predictions.design.block(INTERCEPT, ())], bins.chances()[:3])[0][0]
    totals = (_chances(predictions, rows).sum(axis=1) for rows in pieces(len(predictions.design), 2_048))
    return sum(totals, np.zeros(len(predictions.of_years)))


def _total_gradient(predictions: YearPredictions, layout: Layout) -> np.ndarray:
    """The gradient of each year's total of chances, as coefficients × years."""
    if (bins := Bins(predictions, FOR_GRADIENTS)).are_quicker(layout.rank):
        found = bins.sums(layout.blocks, bins.chances()[1:])
        return np.vstack([own[kept] for own, kept in zip(found, layout.kept, strict=True)])
    through = np.zeros((layout.rank, len(predictions.of_years)))
    for piece in pieces(len(predictions.design)):
        chances, rows = _chances(predictions, piece), Rows.of(layout, Chunk(predictions.design.records[piece]))
        derivatives = (chances * (1 - chances)).T
        through += rows.scattered().T @ derivatives
        through[rows.common] += rows.basis @ derivatives
    return through


class Marginal:
    """The mean chance of a catch, had every record been in the year."""

    def log_index(self, predictions: YearPredictions) -> np.ndarray:
        unknown = 0 if predictions.unknown is None else predictions.unknown.sum()
        return np.log(predictions.total_chances / (len(predictions.design) - unknown))

    def gradient(self, predictions: YearPredictions, estimate: Estimate) -> np.ndarray:
        """The gradient of the log index with respect to all the coefficients, as years × coefficients."""
        layout, year = estimate.joint.layout if estimate.find_joint else estimate.columns, estimate.block(YEAR)
        # A year's own coefficient moves every record, just as the intercept does.
        through = _total_gradient(predictions, layout)
        through[layout.places[year]] = 0
        return (through + layout.selector(year).T * through[0]).T / predictions.total_chances[:, None]
