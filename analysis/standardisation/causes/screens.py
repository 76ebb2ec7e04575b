"""Causes whose effect on the index no refit can measure, since the records that would show it do not exist."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from analysis.standardisation.causes.subset import Subset
from analysis.standardisation.indices.canonical import Index
from analysis.standardisation.records.arrays import Category, Records
from analysis.standardisation.settings import Model
from warehouse.errors import listing
from warehouse.findings import Columns, Finding, Private, Years, caution, note, serious

MUCH_GROUND = 0.15  # of the earlier catch
NEXT_TO_NONE = 0.05  # of an area's earlier share of the records
FEWEST_RECORDS = 200
SMALL = 0.1  # of the median catch
BEYOND_CHANCE = 2.0  # standard errors


def lost_ground(records: Records, model: Model) -> Iterator[Finding]:
    """Areas that gave much of the catch up to some year, and have hardly been fished in the two or more since."""
    name = next((name for name in ("stat_area", "subarea") if isinstance(records.columns.get(name), Category)), None)
    if not name or model.is_summed or model.by or len(records.category(name).labels) < 2:
        return  # a sum over space has its own check, of the ground that was not fished
    areas, years = records.category(name), records.year
    is_known, shape = areas.codes >= 0, (len(years.labels), len(areas.labels))
    cell = (years.codes.astype(np.intp) * shape[1] + areas.codes)[is_known]
    counts, catches = (np.bincount(cell, own, np.prod(shape)).reshape(shape) for own in (None, records.catch[is_known]))
    found = []
    for place in range(2, shape[0] - 1):
        before, after = counts[:place].sum(axis=0), counts[place:].sum(axis=0)
        expected = before / max(before.sum(), 1) * after.sum()
        is_lost = (after < NEXT_TO_NONE * expected) & ((counts[:place] > 0).mean(axis=0) > 0.5)
        if expected[is_lost].sum() >= FEWEST_RECORDS / 2:
            found.append((is_lost.sum(), -place, catches[:place, is_lost].sum() / catches[:place].sum(), is_lost))
    found = [own for own in found if own[2] >= MUCH_GROUND]
    if found:
        _, place, share, is_lost = max(found, key=lambda own: own[:2])
        has_new_codes = counts[-place:, ~counts[:-place].any(axis=0)].sum() > share / 3 * counts[-place:].sum()
        remedy = "Add those to the fishery's `exclude_areas`, and describe the index as one of the open ground."
        if has_new_codes:
            remedy = f"If only the codes changed, map the old to the new in [variables]. If not: {remedy}"
        yield serious(
            "ground_lost",
            "Ground that gave ",
            Private(f"{share:.0%}", "much"),  # it may be one vessel's
            " of the earlier catch has hardly been fished from ",
            Years([years.labels[-place]]),
            f" on, as if it had closed{' or been given other codes' * bool(has_new_codes)}: ",
            Columns([name]),
            Private(f" {listing(areas.labels[is_lost])}", f", {is_lost.sum()} of {shape[1]}"),
            ". The index takes the fish there to have followed those elsewhere, and the records cannot show that.",
            remedy=remedy,
        )


def _correlation_of_records_with(index: Index, subset: Subset) -> float:
    """Over the years, that of the index with the records in a trip, or else in a vessel's day or year."""
    rows = subset.rows
    for keys in (["trip_id"], ["vessel_id", "day_of_fishing_year"], ["vessel_id"]):
        if set(keys) <= set(rows) and rows[keys].notna().all(axis="columns").mean() > 0.5:
            by = list(dict.fromkeys(["fishing_year", *rows.filter(["vessel_id"]), *keys]))
            sizes = rows.groupby(by, observed=True).size().groupby("fishing_year", observed=True).mean()
            sizes = sizes.set_axis(sizes.index.astype(int)).reindex(index.years)
            if sizes.nunique() > 1:
                return float(sizes.corr(pd.Series(index.log_value, index.years)))
    return 0.0


def no_zeros(records: Records, index: Index, subset: Subset) -> Iterator[Finding]:
    """A fishery with no zero at all, and small catches among its commonest, may not record its empty tows.

    Most such catches are simply skewed. So this is a warning only if the smallest are the commonest of all, or if
    there are fewer records in a trip when the index is low, as there would be with more of them missing.
    """
    catch, years = records.catch, len(index.years)
    if len(catch) < FEWEST_RECORDS or not catch.all():
        return
    width = max(SMALL * np.median(catch), catch.min())
    bands = np.bincount(np.ceil(catch[catch < 20 * width] / width).astype(int), minlength=5)[1:]
    if bands[:4].max() < 0.7 * bands.max():
        return
    correlation = _correlation_of_records_with(index, subset) if years > 4 else 0.0
    is_tied = correlation > np.tanh(BEYOND_CHANCE / np.sqrt(max(years - 3, 1)))
    yield (serious if is_tied else caution if bands[0] > 1.2 * bands[1:].max() else note)(
        "no_zeros",
        "No record has a zero catch, though small catches are among the commonest. Empty tows or sets may not be "
        "recorded, and the index would then understate any change.",
        " Vessels also report fewer records when the index is low." * bool(is_tied),
        remedy="Load the effort that caught none of the species, if it was kept. No model can supply it.",
    )
