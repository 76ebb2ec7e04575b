"""An index is a function of a model's predictions with the year set to each year in turn."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import expit

from analysis.standardisation.design.blocks import Chunk
from analysis.standardisation.design.rows import Rows
from analysis.standardisation.design.sums import Design
from analysis.standardisation.fitters.protocol import ByBlock, Estimate
from analysis.standardisation.records.arrays import CHUNK, pieces
from analysis.standardisation.terms import YEAR

BIN_WIDTH = 1e-3  # in log odds
RECORDS_A_BIN = 10  # with fewer, it is as quick to take the records one by one


@dataclass(frozen=True)
class YearPredictions:
    """A record's linear predictor in any year is that year's part plus its own. No fixed term crosses the two."""

    design: Design
    coefficients: ByBlock
    unknown: np.ndarray | None = None  # records whose own part the data cannot tell, which no mean should include

    @cached_property
    def of_years(self) -> np.ndarray:
        return self.coefficients[self.design.block(YEAR)]

    @cached_property
    def of_records(self) -> np.ndarray:
        return self.design.predictor({block: own for block, own in self.coefficients.items() if block.term != YEAR})


class YearEffect:
    """The expected catch rate of any one record. Under a log link, the record's own part cancels."""

    def log_index(self, predictions: YearPredictions) -> np.ndarray:
        return predictions.of_years

    def gradient(self, predictions: YearPredictions, estimate: Estimate) -> np.ndarray:
        """Of the log index, with respect to the coefficients: the fixed ones, and then any others that bear on it."""
        return estimate.columns.selector(estimate.block(YEAR))


def _chances(predictions: YearPredictions, rows: slice) -> np.ndarray:
    """Years × records. Working in odds takes one exponential for a record, and not one for each year."""
    odds = np.exp(predictions.of_records[rows].clip(-700, 700))
    if predictions.unknown is not None:
        odds[predictions.unknown[rows]] = 0
    sums = np.add.outer(np.exp(-predictions.of_years.clip(-700, 700)), odds)
    return np.divide(odds, sums, out=sums)


def _total_chances_by_bins(of_records: np.ndarray, of_years: np.ndarray) -> np.ndarray:
    """Each bin's records are summed by the Taylor series about its middle, which leaves under 10⁻¹⁰ of each chance."""
    low = of_records.min()
    count = int((of_records.max() - low) / BIN_WIDTH) + 1
    middles, sums = low + BIN_WIDTH * (np.arange(count) + 0.5), np.zeros((3, count))
    for rows in pieces(len(of_records), CHUNK):
        bins = ((of_records[rows] - low) / BIN_WIDTH).astype(np.intp)
        gaps = of_records[rows] - middles[bins]
        sums += [np.bincount(bins, weights, count) for weights in (None, gaps, gaps**2)]
    chances = expit(np.add.outer(of_years, middles))
    slopes = chances * (1 - chances)
    return chances @ sums[0] + slopes @ sums[1] + slopes * (0.5 - chances) @ sums[2]


class Marginal:
    """The mean chance of a catch, had every record been in the year."""

    def log_index(self, predictions: YearPredictions) -> np.ndarray:
        known = predictions.of_records if predictions.unknown is None else predictions.of_records[~predictions.unknown]
        if len(known) and len(known) > RECORDS_A_BIN * (1 + np.ptp(known) / BIN_WIDTH):
            return np.log(_total_chances_by_bins(known, predictions.of_years) / len(known))
        totals = (_chances(predictions, rows).sum(axis=1) for rows in pieces(len(predictions.design), 2_048))
        return np.log(sum(totals, np.zeros(len(predictions.of_years))) / len(known))

    def gradient(self, predictions: YearPredictions, estimate: Estimate) -> np.ndarray:
        layout, year = estimate.joint.layout if estimate.find_joint else estimate.columns, estimate.block(YEAR)
        totals, through = np.zeros(year.size), np.zeros((layout.rank, year.size))
        for piece in pieces(len(predictions.design)):
            chances, rows = _chances(predictions, piece), Rows.of(layout, Chunk(predictions.design.records[piece]))
            slopes = (chances * (1 - chances)).T
            totals += chances.sum(axis=1)
            through += rows.scattered().T @ slopes
            through[rows.common] += rows.basis @ slopes
        # A year's own coefficient moves every record, just as the intercept does.
        through[layout.places[year]] = 0
        return (through + layout.selector(year).T * through[0]).T / totals[:, None]
