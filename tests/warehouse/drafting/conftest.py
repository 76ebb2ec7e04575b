import numpy as np
import pandas as pd
import pytest

from tests.warehouse.drafting.support import SIZE


@pytest.fixture
def sets():
    """Four years of simulated fishing by four vessels, in order of date."""
    rng = np.random.default_rng(1)
    start = pd.Timestamp("2010-01-01 05:00") + pd.to_timedelta(np.arange(SIZE) * 6, "D")
    start += pd.to_timedelta(rng.integers(0, 720, SIZE), "min")
    return pd.DataFrame(
        {
            "id": np.arange(SIZE) + 1,
            "vessel": rng.choice(["Aroha", "Kea", "Tui", "Weka"], SIZE),
            "start": start,
            "area": rng.choice(["North", "South"], SIZE),
            "hours": rng.uniform(1, 6, SIZE).round(1),
            "depth": rng.integers(40, 300, SIZE),
            "kg": rng.lognormal(5, 1, SIZE).round(1),
            "other_kg": (rng.lognormal(4, 1, SIZE) * (rng.random(SIZE) < 0.6)).round(1),
            "fish": rng.poisson(rng.gamma(1, 4, SIZE)),
        }
    )


@pytest.fixture
def rows(sets):
    """A row for each of two species in each event."""
    events = sets[["start", "hours", "kg", "other_kg"]].assign(other_kg=sets.other_kg + 1)
    long = events.melt(["start", "hours"], var_name="species", value_name="catch").sort_values("start", kind="stable")
    return long.replace({"kg": "ALB", "other_kg": "BET"}).reset_index(drop=True)
