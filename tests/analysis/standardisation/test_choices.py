"""The Box-Cox profile and the stability of the chosen terms, after Dunn et al. (2000)."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from scipy import optimize, special, stats

from analysis import standardise
from analysis.standardisation.terms import parse_term


def records(size=1200, power=0.0, years=8, seed=1):
    """Vessels come and go. Night matters only in the first four years, and gear only in the last."""
    rng = np.random.default_rng(seed)
    year = rng.integers(years, size=size)
    vessel = 10 * year + rng.integers(50, size=size)
    table = pd.DataFrame({"fishing_year": 2001 + year, "vessel_id": vessel.astype(str)}).assign(
        depth=rng.uniform(-1, 1, size),
        night=rng.choice(["n", "d"], size),
        gear=rng.choice(["a", "b"], size),
        hours=rng.uniform(1, 3, size),
        trust=rng.uniform(0.5, 2, size),
    )
    mean = rng.normal(0, 0.15, 200)[vessel] + 0.2 * table.depth**2 - 0.02 * year
    mean += 0.12 * (table.night == "n") * (year < 4) + 0.5 * (table.gear == "a") * (year == years - 1)
    return table.assign(catch_kg=50 * table.hours * special.inv_boxcox(mean + rng.normal(0, 0.25, size), power))


@pytest.mark.parametrize(("power", "weights"), [(0, None), (0.5, None), (0.5, "trust")])
def test_the_profile_is_that_of_statsmodels_fits_to_each_power(power, weights):
    table = records(power=power)
    fit = standardise(table, terms=["gear", "poly(depth, 2)"], per="hours", weights=weights)
    rate = table.catch_kg / table.hours

    def log_likelihood(power):
        rows = table.assign(y=stats.boxcox(rate, power))
        ols = smf.wls("y ~ C(fishing_year) + gear + depth + I(depth**2)", rows, weights=table.get(weights, 1.0)).fit()
        return ols.llf + (power - 1) * np.log(rate).sum()

    profile = fit.tables["box_cox"]
    points = profile.dropna(subset="point").set_index("point").power
    best = optimize.minimize_scalar(lambda power: -log_likelihood(power), (0, 1), tol=1e-5)
    assert points.best == pytest.approx(best.x, abs=1e-4)
    checked = profile[profile.point.notna() | profile.power.isin([-2, 0, 1])]
    drops = [-best.fun - log_likelihood(power) for power in checked.power]
    np.testing.assert_allclose(checked.log_likelihood_drop, drops, atol=1e-3)
    assert profile.log_likelihood_drop[profile.point.isin(["lower_95", "upper_95"])].round(2).tolist() == [1.92] * 2
    assert points.lower_95 < power < points.upper_95
    assert ("power_far_from_log" in set(fit.findings.kind)) == (power > 0)
    assert (
        f"{points.best:.2f}".lstrip("-")
        in next(c for c in fit._kind.charts(fit._frames.get) if c.name == "box_cox").caption
    )


def stability(fit):
    return fit.tables["term_stability"].fillna({"left_out_year": 0}).groupby(["part", "span", "left_out_year"])


@pytest.mark.parametrize(
    "options",
    [
        {"per": "hours"},
        {"criterion": "bic", "direction": "backward", "weights": "trust"},
        {"criterion": "aic", "weights": {"equal": ["night"]}, "interactions": True},
        {"family": "gamma", "per": "hours"},
    ],
)
def test_each_span_has_the_selection_that_its_records_alone_would_give(options):
    table = records()
    table = table[table.vessel_id.map(table.vessel_id.value_counts()) > 1]
    vessels = [] if "interactions" in options else ["vessel_id"]
    options = options | {"candidates": [*vessels, "poly(depth, 2)", "night", "gear"], "diagnostics": False}
    spans = stability(standardise(table, **options, stability=True))
    assert sorted(key[1:] for key in spans.groups) == [
        *(("all_years", 0), ("first_half", 0), ("second_half", 0)),
        *(("without_year", year) for year in range(2004, 2009)),
    ]
    for (_, span, left_out), rows in spans:
        if left_out in (0, 2004, 2008) and span != "all_years":
            first, last = {"first_half": (2001, 2004), "second_half": (2005, 2008)}.get(span, (2001, 2008))
            alone = standardise(
                table[table.fishing_year.between(first, last) & (table.fishing_year != left_out)], **options
            )
            assert list(map(parse_term, rows[rows.is_selected].sort_values("step").term)) == list(
                map(parse_term, alone.terms)
            )
            gains = {parse_term(row.term): row.gain for row in alone.tables["model_candidate"].itertuples()}
            tried = rows[rows.gain.notna()]
            np.testing.assert_allclose(
                tried.gain, [gains[parse_term(term)] for term in tried.term], rtol=1e-6, atol=1e-9
            )


def test_a_term_that_matters_only_in_some_years_draws_a_note_and_no_warning():
    fit = standardise(records(6000), candidates=["vessel_id", "night", "gear"], per="hours", threshold=0.005)
    chosen = {key[1:]: set(rows.term[rows.is_selected]) for key, rows in stability(fit)}
    assert chosen["first_half", 0] == {"vessel_id", "night"}
    assert chosen["second_half", 0] == {"vessel_id", "gear"}
    assert "gear" in chosen["without_year", 2007] - chosen["without_year", 2008]
    assert fit.findings.severity[fit.findings.kind == "unstable_terms"].tolist() == ["note"]
    assert len(fit.plot("stability").axes[0].lines) == 3 * 8
    assert fit.plot("box_cox").axes

    steady = standardise(records(), candidates=["log(hours)"])
    assert steady.tables["term_stability"].is_selected.tolist() == [True] * 8
    assert "unstable_terms" not in set(steady.findings.kind)


@pytest.mark.parametrize(
    ("years", "options", "spans"),
    [
        (2, {}, 0),
        (3, {}, 4),
        (4, {}, 7),
        (4, {"stability": False}, 0),
        (4, {"diagnostics": False}, 0),
        (4, {"family": "gamma"}, 0),
        (4, {"random": ["vessel_id"]}, 0),
        (4, {"random": ["vessel_id"], "stability": True, "diagnostics": False}, 7),
    ],
)
def test_the_selection_is_repeated_where_it_is_quick_or_is_asked_for(years, options, spans):
    assert len(standardise(records(300, years=years), candidates=["gear"], **options).tables["term_stability"]) == spans


def test_a_span_that_cannot_be_fitted_is_said_to_be_so():
    table = records(300, years=4)
    table.loc[table.fishing_year < 2003, "catch_kg"] = 5.0
    rows = standardise(table, candidates=["gear"], family="gamma", stability=True, diagnostics=False)
    found = rows.tables["term_stability"]
    assert found.span[found.is_selected.isna()].tolist() == ["first_half"]
    assert rows.plot("stability").axes
