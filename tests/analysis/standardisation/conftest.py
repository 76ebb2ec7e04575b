import pytest


@pytest.fixture(scope="session")
def tows(fleet):
    table = fleet.tows.rename(columns={"HAK": "catch_kg"})
    return table.assign(month=table.start_time.dt.month, stat_area=table.stat_area.astype(str))


@pytest.fixture(scope="session")
def positive(tows):
    return tows[tows.catch_kg > 0]
