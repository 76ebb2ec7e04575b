"""Cross-validation: how well a model predicts the catches of records that were held out of its fit."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from analysis.standardisation import tables
from analysis.standardisation.design.sums import Design
from analysis.standardisation.design.times import PERIOD_COLUMNS, in_times_with_catch
from analysis.standardisation.indices.densities import log_densities
from analysis.standardisation.indices.part import Part, fitter_for, part_by
from analysis.standardisation.records import hashes
from analysis.standardisation.records.arrays import Records
from analysis.standardisation.records.exclusions import ROW, Sample
from analysis.standardisation.records.reading import core_rows
from analysis.standardisation.settings import Model
from analysis.standardisation.spatial.part import SpatialPart, with_fields
from warehouse.errors import EstimationError
from warehouse.findings import Finding, Private, caution, note
from warehouse.store.schema import Table

FOLD = " fold"  # no column can have this name
MANY_UNSCORED = 0.05


def _of_records(sample: Sample, table: Any) -> np.ndarray:
    """A hash of each record's id or, if there are none, of all that is known of it."""
    records = sample.records
    if sample.ids is not None:
        return hashes.of_texts(sample.event_ids(records))
    if isinstance(table, pd.DataFrame):  # every column, so that it is the same whichever of them a model reads
        rows = table.loc[core_rows(table, sample.fishery)[0], ~table.columns.isin(PERIOD_COLUMNS)]
        return hashes.of_rows(rows)[records.numbers(ROW)]
    return hashes.of_rows(
        pd.DataFrame({name: hashes.of_column(records, name) for name in records.columns if name != ROW})
    )


def assign_folds(sample: Sample, table: Any, folds: int, seed: int) -> tuple[np.ndarray, list[str]]:
    """Each record's fold, from 1, and the kinds of group that were kept whole.

    A record goes with its trip, or else its vessel-year, or else alone. A group's fold comes from a hash of its name
    and the seed, so it does not depend on which other records the model has, or on their order. A year that is all one
    group is split more finely, since it could never be predicted.
    """
    records = sample.records
    vessel, trip, year = (hashes.of_column(records, name) for name in ("vessel_id", "trip_id", "fishing_year"))
    key, is_left, kinds = np.zeros(len(records), np.uint64), np.ones(len(records), bool), []
    for kind, own, is_known in (
        ("trips", hashes.mixed(vessel, trip), trip != 0),
        ("vessel-years", hashes.mixed(vessel, year), vessel != 0),
    ):
        own = np.where(is_known, own, 0)
        is_used = is_left & is_known & (pd.Series(own).groupby(year).transform("nunique").to_numpy() > 1)
        key[is_used], is_left = own[is_used], is_left & ~is_used
        kinds += [kind] if is_used.any() else []
    if is_left.any():
        key[is_left], kinds = _of_records(sample, table)[is_left], [*kinds, "records"]
    return (hashes.mixed(key, hashes.of_texts([seed])) % np.uint64(folds)).astype(int) + 1, kinds


def _refitted(part: Part, records: Records, model: Model) -> Part:
    """The part's chosen terms on other records. Coefficients, variances, smoothness and shape are all found again."""
    records = in_times_with_catch(records, part.time) if len(records) else records
    if len(records.year.labels) < 2:
        raise EstimationError("The other folds have catches in fewer than two years.")
    fitter = fitter_for(part.family, Design(records), model, part.name, part.terms)
    fitter.tune(part.terms)
    plain = part_by(fitter, part.name, part.terms)
    if model.spatial and isinstance(part, SpatialPart):
        return with_fields(plain, part.fields.projection, part.fields.prior.mesh, model.spatial.yearly, like=part)
    return plain


def _outcome(part: Part) -> str:
    """What a model whose last part is this one gives the probability or the density of."""
    return "presence" if part.family.is_chance else "count" if part.family.is_for_counts else "catch"


@dataclass(frozen=True)
class CrossValidation:
    """The log predictive density of each record that a model was fitted to, from a fit without the record's fold."""

    records: Records  # with their folds
    log_density: np.ndarray  # NaN for a record that could not be scored
    held_out: list[str]
    outcome: str
    failures: list[str]  # why each fold that could not be fitted was not

    @classmethod
    def of(cls, parts: Sequence[Part], sample: Sample, table: Any, model: Model) -> "CrossValidation":
        """`table` is the one that the sample was read from."""
        assert model.folds
        folds, held_out = assign_folds(sample, table, model.folds, model.seed)
        fold_of_row = np.zeros(sample.records.numbers(ROW).max() + 1, int)
        fold_of_row[sample.records.numbers(ROW)] = folds
        of_parts = [fold_of_row[part.design.records.numbers(ROW)] for part in parts]
        records = Records({**parts[0].design.records.columns, FOLD: of_parts[0]})
        # Pearson's dispersion serves for errors, but the likeliest one gives a family its best density.
        by_likelihood = model.model_copy(update={"dispersion": "likelihood"})
        log_density, failures = np.full(len(records), np.nan), []
        for fold in np.unique(of_parts[0]):
            try:
                refitted = [
                    _refitted(part, part.design.records.where(own != fold), by_likelihood)
                    for part, own in zip(parts, of_parts, strict=True)
                ]
            except EstimationError as error:
                failures.append(str(error))
                continue
            is_held = of_parts[0] == fold
            log_density[is_held] = log_densities(refitted, records.where(is_held), model.effort)
        return cls(records, log_density, held_out, _outcome(parts[-1]), failures)

    @cached_property
    def _by_fold(self) -> pd.DataFrame:
        by_fold = pd.Series(self.log_density).groupby(self.records.numbers(FOLD))
        columns = {"records": by_fold.count(), "unscored_records": by_fold.size() - by_fold.count()}
        return pd.DataFrame(columns | {"score": by_fold.mean()}).rename_axis("fold").reset_index()

    @property
    def frames(self) -> dict[Table, pd.DataFrame]:
        """The standard error is that of a ratio of sums over the folds, which need not be of one size."""
        scored, is_scored = self._by_fold[self._by_fold.records > 0], ~np.isnan(self.log_density)
        count, shares = len(scored), scored.records / scored.records.sum()
        score = shares @ scored.score if count else np.nan
        squares = ((shares * (scored.score - score)) ** 2).sum()
        whole = {
            "folds": count,
            "held_out": " or ".join(self.held_out),
            "records": is_scored.sum(),
            "unscored_records": (~is_scored).sum(),
            "score": score,
            "score_se": np.sqrt(squares * count / (count - 1)) if count > 1 else np.nan,
            "outcome": self.outcome,
            "checksum": hashes.checksum(self.records[is_scored], FOLD),
        }
        return {tables.PREDICTIVE_SCORE: pd.DataFrame([whole]), tables.FOLD_SCORE: self._by_fold}

    def findings(self) -> Iterator[Finding]:
        if self.failures:
            yield caution(
                "folds_not_fitted",
                f"The model could not be fitted without {len(self.failures)} of its {len(self._by_fold)} folds, so "
                "their records have no predictive score.",
                Private(f" {self.failures[0]}", is_technical=True),
                remedy="Use more folds, which leaves more records in each fit, or simpler terms.",
            )
        elif count := int(np.isnan(self.log_density).sum()):
            yield (caution if count > MANY_UNSCORED * len(self.records) else note)(
                "records_not_scored",
                f"{count:,} of {len(self.records):,} records have no predictive score, since the other folds cannot "
                "predict for their time, their place or their level of a fixed term.",
                remedy="Use more folds, merge rare levels, or make their term random.",
            )
