"""The area-weighted index: each area's own trend, summed by the area's size."""

from collections.abc import Mapping, Sequence

import numpy as np

from analysis.standardisation.indices.part import Part
from analysis.standardisation.indices.totals import Summation
from analysis.standardisation.records.arrays import Records
from analysis.standardisation.settings import AreaWeights
from warehouse.build.config_tables import area_keys
from warehouse.errors import EstimationError, listing
from warehouse.findings import Columns, Finding, caution


def area_sizes(
    parts: Sequence[Part], weights: AreaWeights, polygon_km2: Mapping[str, float]
) -> tuple[np.ndarray, list[Finding]]:
    """The km² of each area that was fished, and any findings about those."""
    labels = parts[0].design.records.category(weights.by).labels
    keys, findings = area_keys([str(label) for label in labels]), []
    if weights.km2:
        sizes = dict(zip(area_keys(list(weights.km2)), weights.km2.values(), strict=True))
        given = zip(weights.km2, area_keys(list(weights.km2)), strict=True)
        if unfished := [name for name, key in given if key not in keys and sizes[key]]:
            share = sum(sizes[key] for key in area_keys(unfished)) / sum(sizes.values())
            which = f" {listing(unfished)}, which area_weights gives {share:.0%} of the km²."
            text = "No record is in ", Columns([weights.by]), f"{which} The index leaves that ground out."
            findings.append(caution("areas_not_fished", *text))
    elif set(keys) & set(polygon_km2):
        sizes = dict(polygon_km2)
    else:
        sizes = dict.fromkeys(keys, 1.0)
        text = "The size of each ", Columns([weights.by]), " is not known, so they have equal weights."
        remedy = "Give km2 in area_weights, or load their polygons as an `area` source."
        findings.append(caution("equal_area_weights", *text, remedy=remedy))
    if lacking := [label for label, key in zip(labels, keys, strict=True) if key not in sizes]:
        raise EstimationError(
            f"{weights.by} {listing(lacking)} was fished, and has no {'km2' if weights.km2 else 'polygon'}. Give "
            "every area's km2 in area_weights, with 0 for any that should not count."
        )
    km2 = np.array([sizes[key] for key in keys])
    if not km2.any():
        raise EstimationError(f"Every {weights.by} that was fished has a km2 of 0 in area_weights.")
    return km2, findings


def is_area_unfished(summation: Summation, records: Records, by: str) -> np.ndarray:
    """Whether each cell's area has no record in each year, as years × cells."""
    areas = records.category(by)
    is_fished = np.zeros((len(records.year.labels), len(areas.labels)), bool)
    is_fished[records.year.codes, areas.codes] = True
    return ~is_fished[:, summation.cells.records.category(by).codes]
