"""What is drafted for an index file that names its stocks. The data are simulated."""

import numpy as np
import pandas as pd
import pytest

from tests.warehouse.drafting.support import drafted


@pytest.mark.parametrize(
    ("labels", "stocks", "species"),
    [
        ({"stock": ["COD1", "COD2"]}, {None}, {"COD1", "COD2"}),
        ({"series": ["trawl", "line"], "stock": ["NS", "IS"], "species": ["COD"]}, {"NS", "IS"}, {"COD"}),
        ({"series": ["trawl", "line"], "stock": ["NS", "IS"], "species_group": ["gadoid"]}, {"NS", "IS"}, {None}),
    ],
)
def test_a_stock_is_loaded_as_one_unless_it_stands_for_the_species(tmp_path, labels, stocks, species):
    rows = pd.MultiIndex.from_product([*labels.values(), range(2000, 2012)], names=[*labels, "year"])
    values = np.random.default_rng(1).lognormal(size=len(rows)).round(3)
    draft = drafted(tmp_path, rows.to_frame(index=False).assign(value=values))
    assert set(draft.values("stock", "index")) == stocks
    assert set(draft.values("species", "index")) == species
