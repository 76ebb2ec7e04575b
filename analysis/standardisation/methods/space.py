"""How an index was summed over space, by area weights or by fields."""

from collections.abc import Iterator

from analysis.document import Block, Text
from analysis.prose import Fitted, estimate, paragraph
from analysis.standardisation import tables
from analysis.standardisation.settings import AreaWeights, Model, Spatial
from analysis.words import named
from warehouse.findings import UNCLASSIFIED

YEARLY = {
    "none": "a spatial field that was the same in every year",
    "iid": "a lasting spatial field, and an independent field for each year",
    "ar1": "a lasting spatial field, and a field for each year that was correlated with the year before's (AR1)",
}
FIELDS = (
    "A spatial field was a Gaussian random field with a Matérn correlation, approximated on a mesh of triangles "
    "(Lindgren et al. 2011) and taken at each record's start position. The fields of a model, or of one part of a "
    "delta model, shared one range. Their parameters were estimated together with those of any smooths, random terms "
    "and dispersion, by the Laplace approximation to the restricted likelihood. Year remained a fixed effect, so the "
    "index was not smoothed through time. The expected catch rate of a grid cell allowed for the uncertainty of its "
    "linear predictor. Any selection of terms, influence, vessel c.v. or stress test used the model without its fields."
)
TOTALS = (
    "Where an index was summed over space, each area was predicted at the positions, depths and habitats of its own "
    "records, with all years pooled, and each grid cell at its own. Other terms described catchability. The chance of "
    "a catch was averaged over the fleet's records, as was any term that interacted with place or time. Otherwise such "
    "a term was held at its median or commonest level, and a random term at zero. The errors of the totals came from "
    "the delta method, and take the variances and any range as known. Any stress test or vessel c.v. was calculated "
    "for the year effects, and carried over to the totals."
)


def in_general(fits: list[Fitted[Model]]) -> Iterator[Block]:
    if any(fit.options.spatial for fit in fits):
        yield Text(FIELDS)
    if any(fit.options.is_summed for fit in fits):
        yield Text(TOTALS)


def _by_area(fit: Fitted[Model], weights: AreaWeights, km2: str) -> Text:
    area = named(weights.by)
    if weights.km2:
        sizes = f"weighted by sizes that the analyst gave, {km2} in all"
    elif "equal_area_weights" in fit.warning_kinds:
        sizes = "with equal weights, because their sizes were not known"
    elif UNCLASSIFIED in fit.warning_kinds:  # an earlier release recorded which only in a warning's words
        sizes = "weighted by the sizes of their polygons if those were loaded, and otherwise equally"
    else:
        sizes = f"weighted by the sizes of their polygons, {km2} in all"
    return paragraph(
        f"The random effect of year by {area} gave each its own trend.",
        f"The index was the sum of their expected catch rates, {sizes}.",
        "One that was not fished in a year followed the overall trend.",
    )


def _by_fields(fit: Fitted[Model], spatial: Spatial, km2: str) -> Text:
    mesh = fit.frames[tables.SPATIAL_SUMMARY].iloc[0]
    if spatial.grid:
        ground = f"the cells of the grid {spatial.grid}"
    else:  # a grid that is passed from Python leaves no trace in the settings
        ground = "the cells of a grid" if fit.is_from_python else "the grid cells that were ever fished"
    return paragraph(
        f"{'Each part' if len(fit.options.parts) > 1 else 'The model'} was then fitted with {YEARLY[spatial.yearly]}.",
        f"The mesh{', which the analyst supplied,' if spatial.mesh else ''} had {int(mesh.vertices):,} vertices, with "
        f"a median spacing of {estimate(mesh.spacing_km)} km.",
        f"The index was the sum of expected catch rate times area over {ground}, {km2} in all.",
    )


def summed_over_space(fit: Fitted[Model]) -> Iterator[Block]:
    if fit.options.is_summed:
        km2 = f"{estimate(fit.frames[tables.AREA_INDEX].km2.iloc[0])} km²"
        if fit.options.area_weights:
            yield _by_area(fit, fit.options.area_weights, km2)
        elif fit.options.spatial:
            yield _by_fields(fit, fit.options.spatial, km2)
