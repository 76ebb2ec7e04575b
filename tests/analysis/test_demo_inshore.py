"""The demo's simulated inshore fleet misleads a plain model, and each remedy finds the truth."""

import numpy as np
import pandas as pd
import pytest

from tests.support import frame, rows


def errors(demo, model, species):
    """A model's error in trend from the first year to the last, and the share of its intervals that hold the truth."""
    index = frame(demo, "from results.cpue_index where analysis = ? order by fishing_year", model)
    truth = pd.read_csv(demo / "truth/inshore.csv")[species]
    truth /= np.exp(np.log(truth).mean())
    slope = np.polyfit(np.linspace(0, 1, len(truth)), np.log(index.value / truth), 1)[0]
    return np.expm1(slope), truth.between(index.lower_95, index.upper_95).mean()


@pytest.mark.parametrize(
    ("species", "plain", "remedied"),
    [("GUR", "gurnard_plain", "gurnard_tactics"), ("JDO", "john_dory_plain", "john_dory_censored")],
)
def test_only_the_remedied_index_follows_the_truth(demo, species, plain, remedied):
    error, coverage = errors(demo, remedied, species)
    assert abs(error) < 0.1
    assert coverage > 0.8
    error, coverage = errors(demo, plain, species)
    assert error > 0.5
    assert coverage < 0.5


def test_the_remedied_models_draw_no_warning(demo):
    query = "select kind from results.finding where severity <> 'note' and analysis in (?, ?)"
    assert rows(demo, query, "gurnard_tactics", "john_dory_censored") == []


def test_the_plain_models_name_their_causes_first(demo):
    query = "select kind from results.finding where severity = 'serious' and analysis = ? order by position limit 1"
    assert rows(demo, query, "gurnard_plain") == [("targeting",)]
    assert rows(demo, query, "john_dory_plain") == [("short_lists",)]


def test_the_report_has_their_figures_and_names_the_tactics(demo):
    html = (demo / "output/report.html").read_text(encoding="utf-8")
    for name in ("targeting_species", "targeting_years", "targeting_index", "cdi_tactic"):
        assert f"gurnard_tactics_{name}.png" in html
    assert "john_dory_censored_censoring.png" in html
    effects = pd.read_csv(demo / "output/tables/gurnard_tactics_term_effect.csv")
    assert list(effects.level[effects.term == "tactic"]) == ["GUR", "TAR"]
