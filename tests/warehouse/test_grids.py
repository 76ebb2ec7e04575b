import pytest

from tests.support import load
from warehouse import CpueError
from warehouse.checks.raw import check_grids
from warehouse.settings import Settings
from warehouse.settings.section import validated

GOOD = "grid,latitude,longitude,area_km2,bottom_depth_m\na,-43,179,4,300\n"


def checked(folder, more):
    (folder / "cells.csv").write_text(GOOD + more)
    check_grids(load(folder, {"table": "grid", "path": "cells.csv"}))


@pytest.mark.parametrize(
    ("row", "fault"),
    [
        (",-43,178,4,300", "no grid name"),
        ("a,,178,4,300", "no position"),
        ("a,178,-43,4,300", "a position that is not"),
        ("a,-43,178,0,300", "an area_km2 that is missing or not positive"),
        ("a,-43,178,,300", "an area_km2 that is missing or not positive"),
        ("a,-43,178,4,-400", "a negative bottom_depth_m"),
        ("a,-43,179,4,300", "the same values as an earlier one"),
    ],
)
def test_a_bad_cell_is_named(tmp_path, row, fault):
    checked(tmp_path, "b,-43,179,4,300\n")
    with pytest.raises(CpueError, match=f"cells.csv: 1 cell has {fault}.* The first is line 3"):
        checked(tmp_path, row + "\n")


def test_a_grids_covariate_must_have_the_efforts_type_and_is_no_term_without_it():
    grid = {"table": "grid", "path": "g.csv", "covariates": {"bed": {"type": "number"}}}
    effort = {"table": "effort", "path": "e.csv", "covariates": {"bed": {"type": "category"}}}
    assert validated(Settings, {"source": [grid]}).covariates == {}
    with pytest.raises(CpueError, match="a category in one source and a number in another"):
        validated(Settings, {"source": [effort, grid]})
