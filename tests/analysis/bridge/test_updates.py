"""A project through random updates, with each step of its bridge fitted again by statsmodels from the files."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf

from cpue import Project
from tests.support import copy_of, cpue, edit, frame, no_report, rows

pytestmark = pytest.mark.slow

SETTINGS = """\
[[source]]
table = "effort"
path = "tows.csv"
catch_columns = { HAK = "HAK", HOK = "HOK", LIN = "LIN" }

[grooming]
enabled = false

[fishery.hake]
species = "HAK"
depth_m = [0, 650]
core = { catch_share = 0.8 }

[model.plain]
fishery = "hake"
per = "duration_h"
candidates = ["vessel_id", "stat_area"]

[model.rich]
fishery = "hake"
family = "delta-gamma"
terms = ["vessel_id"]
period = "half"
targeting = { method = "clusters", number = 2 }
diagnostics = false

[model.limited]
fishery = "hake"
censor = { trip_limit = 3000, below = 1 }
diagnostics = false
"""
CAUSES = ["revised records", "removed records", "late records", "new years", "core fleet", "settings", "terms"]


@pytest.fixture(scope="session")
def first_year(fleet):
    """The accepted tows, those that were not yet reported, and those of the next year."""
    tows = fleet.tows.assign(vessel_id=fleet.tows.vessel_id.astype(str), stat_area=fleet.tows.stat_area.astype(str))
    is_new, is_late = tows.fishing_year == tows.fishing_year.max(), tows.event_id.astype(int) % 9 == 0
    return tows[~is_new & ~is_late], tows[~is_new & is_late], tows[is_new]


def save(tows, folder, has_ids):
    tows.drop(columns=[] if has_ids else "event_id").to_csv(folder / "tows.csv", index=False)


def accepted(built, tows, has_ids):
    def make(folder):
        save(tows, folder, has_ids)
        (folder / "cpue.toml").write_text(SETTINGS)
        with no_report():
            cpue(folder, "run")
        cpue(folder, "accept", "plain", "rich", "limited", "--as", "first")

    return built(f"accepted_{has_ids}", make)


def core_vessels(folder):
    return [vessel for (vessel,) in rows(folder, "select vessel_id from marts.core_vessels")]


def terms(folder):
    return [
        term for (term,) in rows(folder, "select term from results.model_step where analysis = 'plain' and step > 1")
    ]


def log_index(tows, core, deepest, chosen, years):
    tows = tows[tows.vessel_id.isin(core) & (tows.bottom_depth_m <= deepest) & (tows.HAK > 0)]
    tows = tows.assign(month=tows.start_time.dt.month)
    formula = "np.log(HAK / duration_h) ~ 0 + C(fishing_year)" + "".join(f" + C({term})" for term in chosen)
    effects = smf.ols(formula, tows).fit().params[[f"C(fishing_year)[{year}]" for year in years]].to_numpy()
    return effects - effects.mean()


def whole_change(folder, model):
    both = frame(
        folder,
        "select ln(now.value / old.value) as change from results.cpue_index as now join results.accepted_index as old "
        "using (analysis, fishing_year) where analysis = ? order by fishing_year",
        model,
    )
    return (both.change - both.change.mean()).to_numpy()


@pytest.mark.parametrize("seed", range(4))
def test_the_steps_are_those_of_statsmodels_and_sum_to_the_whole_change(built, first_year, tmp_path, seed):
    rng, (then, late, new), has_ids = np.random.default_rng(seed), first_year, seed % 2 == 0
    folder = copy_of(accepted(built, then, has_ids), tmp_path)
    # The first update does everything, and the second only sorts the file.
    does = dict(zip(CAUSES, rng.random(7) < (1, 0, 0.5)[min(seed, 2)], strict=True))
    is_revised, is_removed = (rng.random(len(then)) < 0.1 * does[cause] for cause in CAUSES[:2])
    is_revised &= ~is_removed
    revised = then.assign(HAK=then.HAK * np.where(is_revised, 3, 1))
    revised = revised.assign(bottom_depth_m=then.bottom_depth_m + 60 * is_revised)  # so some leave the fishery
    stages = [revised, revised[~is_removed]]
    stages.append(pd.concat([stages[-1], late.sample(frac=float(does["late records"]), random_state=seed)]))
    stages.append(pd.concat([stages[-1], new.head(len(new) * int(does["new years"]))]))
    save(stages[-1].sample(frac=1, random_state=seed), folder, has_ids)
    deepest, core_then, terms_then = 650 - 80 * int(does["settings"]), core_vessels(folder), terms(folder)
    edit(folder / "cpue.toml", "[0, 650]", f"[0, {deepest}]")
    if does["core fleet"]:
        edit(folder / "cpue.toml", "catch_share = 0.8", "catch_share = 0.95")
    if does["terms"]:
        edit(folder / "cpue.toml", '"stat_area"]', '"stat_area", "month"]\nthreshold = 0.0001')
    with no_report():
        cpue(folder, "run")

    years, core = sorted(then.fishing_year.unique()), core_vessels(folder)
    states = [(tows, core_then, 650, terms_then) for tows in (then, *stages)]
    states += [(stages[-1], core, 650, terms_then), (stages[-1], core, deepest, terms_then)]
    states.append((stages[-1], core, deepest, terms(folder)))
    expected = dict(zip(CAUSES, np.diff([log_index(*state, years) for state in states], axis=0), strict=True))
    for model in ("plain", "rich", "limited"):
        changes = (
            Project(folder).bridge(model).changes.pivot(index="fishing_year", columns="cause", values="log_change")
        )
        assert changes.sum(axis="columns").to_numpy() == pytest.approx(whole_change(folder, model), abs=1e-9)
        assert not changes.software.any()
        for cause in CAUSES:
            is_changed = np.abs(expected[cause]).max() > 1e-9
            if model == "plain":
                assert changes[cause].to_numpy() == pytest.approx(expected[cause], abs=1e-8), cause
            elif cause == "terms" or (not is_changed and model == "rich"):
                assert not changes[cause].any(), (model, cause)
            elif is_changed:
                assert changes[cause].any(), (model, cause)
