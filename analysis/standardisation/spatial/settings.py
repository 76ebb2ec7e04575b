"""The settings of an index that is summed over space: `spatial` and `area_weights`."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from analysis.standardisation.terms import YEAR, Term, parse_random
from warehouse.settings.section import Section


class MeshFiles(Section):
    vertices: str = Field(description="A CSV file with the longitude and latitude of each vertex.")
    triangles: str = Field(
        description="A CSV file with the columns v1, v2 and v3. They give each triangle's corners as row numbers of "
        "`vertices`, counted from 1."
    )


class Spatial(Section):
    grid: str | None = Field(
        None,
        description="The name of the grid to sum over. If absent, the grid is made of the cells that were fished in "
        "any year.",
    )
    yearly: Literal["iid", "ar1", "none"] = Field(
        "iid",
        description="Whether each year's own field is independent of the others (`iid`), correlated with the year "
        "before (`ar1`), or left out (`none`).",
    )
    spacing_km: float | None = Field(
        None, gt=0, description="The distance between the mesh's vertices. If absent, it is chosen from the data."
    )
    mesh: MeshFiles | None = Field(
        None, description="Use this in place of `spacing_km` to supply a mesh that was made elsewhere."
    )

    @model_validator(mode="after")
    def _one_mesh(self) -> Self:
        if self.mesh and self.spacing_km:
            raise ValueError("give mesh or spacing_km, not both.")
        return self


class AreaWeights(Section):
    by: str = Field("stat_area", description="The column that gives each record's area.")
    km2: dict[str, Annotated[float, Field(ge=0)]] = Field(
        {},
        description="The size of each area. If absent, sizes come from the polygons of the `area` source. With no "
        "polygons, the areas count equally.",
    )

    @field_validator("km2", mode="before")
    @classmethod
    def _named(cls, km2: Any) -> Any:
        if not hasattr(km2, "items"):
            return km2
        return {f"{area:.15g}" if isinstance(area, float) else str(area): size for area, size in km2.items()}

    @property
    def areas(self) -> Term:
        return parse_random(self.by)[0]

    @model_validator(mode="after")
    def _one_column(self) -> Self:
        if not self.by.isidentifier() or self.by == YEAR.text:
            raise ValueError(f"by should name one column of areas, not '{self.by}'.")
        return self
