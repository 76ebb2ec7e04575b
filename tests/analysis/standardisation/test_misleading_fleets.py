"""The operating model: its sound fleet is sound, and its other fleets mislead."""

import numpy as np
import pandas as pd
import pytest

from benchmarks.misleading.fishing import sound
from benchmarks.misleading.kinds import FIRST, KINDS
from benchmarks.misleading.scores import score


def test_a_first_model_of_the_sound_fleet_is_unbiased_and_covers():
    scores = score(sound, FIRST, fleets=16)
    # One fleet's error in trend has an s.d. of about 5%, so this is three standard errors.
    assert abs(scores.trend_error) < 0.04
    assert 0.9 <= scores.coverage <= 0.99


@pytest.mark.parametrize(("name", "sign"), [("targeting", -1), ("discarding", 1), ("schooling", -1), ("top_five", 1)])
def test_a_first_model_is_misled(name, sign):
    kind = KINDS[name]
    assert sign * score(kind.simulate, kind.first, fleets=3).trend_error > 0.15


@pytest.mark.parametrize(("zeros", "least", "most"), [("absent", 0, 0), ("rare", 0.005, 0.05), ("many", 0.3, 0.6)])
def test_the_sound_fleet_has_the_zeros_asked_for(zeros, least, most):
    assert least <= (sound(0, zeros).records.catch_kg == 0).mean() <= most


def test_every_kind_repeats_from_its_seed_and_has_every_year():
    for name, kind in KINDS.items():
        fleet, again = kind.simulate(1), kind.simulate(1)
        pd.testing.assert_frame_equal(fleet.records, again.records, obj=name)
        assert fleet.records.fishing_year.nunique() == len(fleet.truth), name
        assert np.log(fleet.truth).mean() == pytest.approx(0), name
