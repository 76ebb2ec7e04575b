"""What a fitted part says of any rows, with the errors."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import Literal

import numpy as np
import pandas as pd

from analysis.standardisation.design.blocks import Block, Chunk
from analysis.standardisation.fitters.protocol import ByBlock
from analysis.standardisation.indices.canonical import Z_95
from analysis.standardisation.indices.part import Part
from analysis.standardisation.indices.reference import all_terms
from analysis.standardisation.records.arrays import Category, Records
from analysis.standardisation.settings import POSITION
from analysis.standardisation.spatial.part import SpatialPart
from analysis.standardisation.terms import Factor
from warehouse.errors import EstimationError, SettingsError, listing
from warehouse.findings import Columns, Finding, Private, caution

Scale = Literal["catch", "link"]


class NewRows(Chunk):
    """Rows for a part to predict at. They may hold levels that were never fitted, whose cell is -1.

    In a fixed term such a level is an error, unless `is_lenient`. The random terms in `at_zero` get no level.
    """

    def __init__(self, part: Part, records: Records, is_lenient: bool, at_zero: Collection[Block]) -> None:
        super().__init__(records)
        self._at_zero, fixed = at_zero, {factor for term in part.terms for factor in term.factors}
        self._unknown: dict[Factor, np.ndarray] = {}  # for each category, the rows whose level was never fitted
        for factor in _factors(part):
            if levels := part.design.levels_of(factor):
                is_unknown = self._unknown[factor] = levels.codes(records) < 0
                if factor in fixed and is_unknown.any() and not is_lenient:
                    column = records.columns[factor.column]
                    values = column.labels[column.codes] if isinstance(column, Category) else column
                    raise EstimationError(
                        f"The {part.name} part was fitted to no record whose {factor.column} is "
                        f"{listing(pd.unique(values[is_unknown]), 6)}, so it cannot predict for those rows."
                        + "".join(f" {doubt.sentence()}" for doubt in misspelt_levels([part], records))
                    )

    def codes(self, block: Block) -> np.ndarray:
        if block in self._at_zero:
            return np.full(len(self.records), -1)
        unknown = [self._unknown[factor] for factor in block.term.factors if factor in self._unknown]
        return np.where(np.any(unknown, axis=0), -1, super().codes(block))


def _factors(part: Part) -> list[Factor]:
    return list(dict.fromkeys(factor for term in all_terms([part]) for factor in term.factors))


def needed_factors(parts: Sequence[Part], per: str | None) -> dict[Factor, bool]:
    """What rows must supply, and whether each is a category. Effort must be positive, as a logged value must."""
    factors = {
        factor: part.design.levels_of(factor) is not None and not factor.needs_number
        for part in parts
        for factor in _factors(part)
    }
    if isinstance(parts[0], SpatialPart):
        factors |= {Factor(name): False for name in POSITION}
    return factors | {Factor(per, logged=True): False} if per else factors


def _plainly(label: object) -> str:
    """A level without its letter case, spaces or leading zeros."""
    return "".join(str(label).casefold().split()).lstrip("0")


def misspelt_levels(parts: Sequence[Part], records: Records) -> Iterator[Finding]:
    """A finding for each column with levels that were not fitted, but would be if case and padding were ignored."""
    for name in (factor.column for factor, is_category in needed_factors(parts, None).items() if is_category):
        if name in records.columns:
            known = {label for part in parts for label in _labels(part, name)}
            by_plain = {_plainly(label): label for label in sorted(known)}
            new = [label for label in map(str, records.category(name).labels) if label not in known]
            if pairs := [f"'{own}' and '{by_plain[_plainly(own)]}'" for own in new if _plainly(own) in by_plain]:
                yield caution(
                    "misspelt_levels",
                    "Some levels of ",
                    Columns([name]),
                    " count as new, but differ from fitted ones only in case or padding",
                    Private(f": {listing(pairs, 6)}"),
                    ".",
                    remedy="If they are the same, spell them as the fitted records do.",
                )


def _labels(part: Part, column: str) -> list[str]:
    levels = part.design.levels_of(Factor(column))
    return levels.labels if levels and Factor(column) in _factors(part) else []


def doubts_about(parts: Sequence[Part], records: Records) -> Iterator[str]:
    """What someone who asks for predictions for these rows should be told."""
    yield from (finding.sentence() for finding in misspelt_levels(parts, records))
    if isinstance(parts[0], SpatialPart) and (outside := np.isnan(parts[0].fields.places(records).weights[:, 0])).any():
        yield (
            f"{outside.sum():,} of {len(records):,} rows lie off the mesh, so have no prediction. Check their "
            "positions, or fit with a grid that covers them."
        )


def unseen_direction(part: Part) -> ByBlock:
    """A change of the coefficients that leaves every fitted record as it was. A row that it moves has no prediction."""
    columns, rng = part.estimate.columns, np.random.default_rng(0)
    direction = {block: rng.uniform(1, 2, block.size) for block in columns.blocks}
    pull = np.zeros(columns.rank)
    for block, kept in zip(columns.blocks, columns.kept, strict=True):
        direction[block][kept] = 0
        if len(kept) < block.size:
            pull += columns.against(block, part.fitter.columns.products) @ direction[block]
    answers = columns.spread(columns.root.solve(pull))
    return {block: direction[block] - answer for block, answer in answers.items()}


def effects_of(part: Part, rows: NewRows, blocks: Iterable[Block], unseen: ByBlock) -> tuple[np.ndarray, np.ndarray]:
    """What some blocks add to each row's linear predictor, and how far the `unseen` direction moves that.

    A level that was never fitted gives NaN in a fixed term, and adds nothing in a random one.
    """
    coefficients, total, moved = part.estimate.by_block(), np.zeros(len(rows.records)), np.zeros(len(rows.records))
    for block in blocks:
        is_fixed = block in unseen
        total += np.where(rows.codes(block) < 0, np.nan if is_fixed else 0, rows.effect(block, coefficients[block]))
        if is_fixed:
            moved += rows.effect(block, unseen[block])
    return total, moved


def where_estimable(predictor: np.ndarray, moved: np.ndarray) -> np.ndarray:
    """The linear predictors, with NaN for those that the unseen direction moves."""
    return np.where(np.abs(moved) > 1e-3, np.nan, predictor)


def linear_predictor(
    part: Part, records: Records, is_lenient: bool = False, at_zero: Collection[Block] = ()
) -> tuple[np.ndarray, np.ndarray]:
    """Each row's linear predictor without any offset, and its variance.

    Both are NaN where the fitted records cannot tell the fixed terms apart. A random level that was never fitted adds
    its term's variance. The random terms in `at_zero` add nothing.
    """
    estimate, unseen = part.estimate, unseen_direction(part)
    sds = {r.block: r.sd * (r.block not in at_zero) for r in estimate.random}
    predictor, variance = np.zeros(len(records)), np.zeros(len(records))
    for rows, piece in records.chunks():
        chunk = NewRows(part, piece, is_lenient, at_zero)
        variance[rows] = estimate.joint.of_predictor(chunk)
        predictor[rows] = where_estimable(*effects_of(part, chunk, estimate.by_block(), unseen))
        for block, sd in sds.items():
            variance[rows] += (chunk.codes(block) < 0) * sd**2
        if isinstance(part, SpatialPart):
            placed = part.fields.rows(chunk)
            predictor[rows] += part.fields.effect(placed)
            variance[rows] += part.fields.added_variance(placed)
    return predictor, np.where(np.isnan(predictor), np.nan, variance)


def _table(value: np.ndarray, se: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> pd.DataFrame:
    return pd.DataFrame({"value": value, "se": se, "lower_95": lower, "upper_95": upper})


def _on_link_scale(part: Part, records: Records, per: str | None) -> pd.DataFrame:
    predictor, variance = linear_predictor(part, records)
    if per and part.family.has_offset:
        predictor = predictor + np.log(records.numbers(per))
    se = np.sqrt(variance)
    return _table(predictor, se, predictor - Z_95 * se, predictor + Z_95 * se)


def _chance(part: Part, records: Records) -> pd.DataFrame:
    link = _on_link_scale(part, records, None)
    chance, lower, upper = (part.family.mean(link[name].to_numpy()) for name in ("value", "lower_95", "upper_95"))
    return _table(chance, chance * (1 - chance) * link["se"].to_numpy(), lower, upper)


def _catch(parts: Sequence[Part], records: Records, per: str | None) -> pd.DataFrame:
    """Each row's expected catch. The parts' expectations multiply, and their errors are independent."""
    catch, log_variance = records.numbers(per) if per else np.ones(len(records)), np.zeros(len(records))
    for part in parts:
        # A level that never had a catch is known to the binomial part alone.
        predictor, variance = linear_predictor(part, records, is_lenient=part is not parts[0])
        mean = part.family.mean(predictor)
        catch = catch * mean * part.family.mean_factor(part.estimate.dispersion)
        log_variance += variance * (1 - mean) ** 2 if part.family.is_chance else variance
    log_se = np.sqrt(log_variance)
    with np.errstate(over="ignore"):  # a level that never caught anything has no upper bound
        return _table(catch, catch * log_se, catch * np.exp(-Z_95 * log_se), catch * np.exp(Z_95 * log_se))


def predict(parts: Sequence[Part], records: Records, per: str | None, scale: Scale) -> pd.DataFrame:
    """Each row's `value`, `se` and 95% interval, on the scale of the catch or of one part's link."""
    if scale not in ("catch", "link"):
        raise SettingsError(f"scale is 'catch' or 'link', not {scale!r}.")
    if scale == "catch":
        return (
            _chance(parts[0], records) if all(part.family.is_chance for part in parts) else _catch(parts, records, per)
        )
    if len(parts) > 1:
        raise SettingsError("A delta model has two links. Choose one with part='binomial' or part='positive'.")
    return _on_link_scale(parts[0], records, per)
