"""Many stocks: pairing within each, pooled survey error, and one fit of all the shapes. All data are simulated."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, special, stats

from analysis import compare, meta_analyse, simulate_shapes
from analysis.production.settings import ShapePrior
from analysis.production.shape_priors import from_meta_analysis, members_behind
from analysis.proportionality.comparison import OPTIONAL
from analysis.proportionality.hierarchical import Hierarchical
from analysis.proportionality.hierarchical_priors import shared_errors
from analysis.proportionality.populations import assemble
from analysis.proportionality.quadrature import CPUE_ERROR, SHAPE, SURVEY_ERROR, Batch, Population
from analysis.reading import as_frame
from benchmarks.shape_groups import as_index, simulate_group
from warehouse import CpueError

MEANS, SDS = np.array([0.7, -0.5, -1.0, -0.9]), np.array([0.3, 0.3, 0.25, 0.35])


def paired(populations, group="cod"):
    index = as_index(populations, group)
    cpue, surveys = (
        index[index.kind == kind].drop(columns="kind").rename(columns={"series": f"{role}_series", "value": role})
        for kind, role in (("cpue", "cpue"), ("survey", "reference"))
    )
    return cpue.merge(surveys)


def assembled(pairs):
    return assemble(as_frame(pairs, ["year", "cpue", "reference"], OPTIONAL))


def brute_force(population, means, sds, draws=2**16):
    """The mean of the normal density over draws from the priors, with full matrices and no adaptation."""
    (years, series), g = population.logs.shape, population.surveys
    k = series - g
    kinds = np.repeat(range(4), [k, 1, g, k])
    drawn = means[kinds] + sds[kinds] * special.ndtri(stats.qmc.Sobol(len(kinds), seed=0).random(draws))
    loadings = np.hstack([np.ones((draws, g)), drawn[:, :k]]) * np.exp(drawn[:, [k]])
    covariances = loadings[:, :, None] * loadings[:, None] + np.exp(2 * drawn[:, k + 1 :, None]) * np.eye(series)
    traces = np.einsum("rab,ab->r", np.linalg.inv(covariances), np.cov(population.logs.T))
    return special.logsumexp(-(years - 1) / 2 * (np.linalg.slogdet(covariances)[1] + traces)) - np.log(draws)


def placed(populations, points=None):
    batch = Batch(populations, points)
    batch.place_at_modes(MEANS, SDS)
    batch.adapt(MEANS, SDS)
    return batch


@pytest.mark.parametrize("stock", [0, 2])
@pytest.mark.parametrize(("means", "sds"), [(MEANS, SDS), (MEANS + 0.2, SDS * [0, 1.5, 1, 0])])
def test_the_quadrature_agrees_with_brute_force_even_away_from_where_it_was_placed(stock, means, sds):
    population = simulate_group(5, 3, 8, 0.7)[stock]
    expected = brute_force(population, means, sds)
    assert placed([population], 8192).integrate(means, sds).log_likelihood == pytest.approx(expected, abs=0.02)
    assert placed([population]).integrate(means, sds).log_likelihood == pytest.approx(expected, abs=0.1)


def test_the_gradient_is_that_of_the_quadrature():
    first, second = simulate_group(6, 4, 10, 0.7)[::3]
    first.logs[[0, 3], [1, 2]] = np.nan
    batch, at = placed([first, second]), np.r_[MEANS, SDS] + 0.1
    numerical = optimize.approx_fprime(at, lambda x: batch.integrate(x[:4], x[4:]).log_likelihood)
    np.testing.assert_allclose(batch.integrate(at[:4], at[4:]).gradient, numerical, atol=1e-4)


def test_series_that_start_late_have_the_exact_restricted_likelihood():
    logs = simulate_group(7, 1, 9, 0.7)[0].logs
    logs[:2, 1], logs[:4, 2] = np.nan, np.nan
    has = ~np.isnan(logs.ravel())

    def restricted(u):
        loadings = np.r_[1, u[:2]] * np.exp(u[2])
        covariance = np.kron(np.eye(9), np.outer(loadings, loadings) + np.diag(np.exp(2 * u[3:])))[has][:, has]
        free = np.linalg.svd(np.tile(np.eye(3), (9, 1))[has])[0][:, 3:]
        return stats.multivariate_normal.logpdf(free.T @ logs.ravel()[has], cov=free.T @ covariance @ free)

    unknowns = np.random.default_rng(1).normal(0, 0.5, (6, 4))
    gaps = Batch([Population(logs, 1)]).likelihood(unknowns[None])[0].ravel() - [restricted(u) for u in unknowns.T]
    assert np.ptp(gaps) < 1e-9


def test_many_short_series_give_the_true_distributions():
    fit = Hierarchical(simulate_group(8, 400, 8, 0.7), points=64)
    log_sds = np.log(np.linspace(0.2, 0.6, 1000))
    assert (fit.mean(SHAPE), np.sqrt(fit.variance(SHAPE))) == pytest.approx((0.7, 0.3), abs=0.05)
    assert [fit.mean(SURVEY_ERROR), fit.mean(CPUE_ERROR)] == pytest.approx([log_sds.mean()] * 2, abs=0.08)


def test_the_bounds_and_the_region_lie_on_the_profile_likelihood():
    fit = Hierarchical(simulate_group(9, 16, 12, 0.7)[::4] * 3)

    def drop(held):
        free = [place for place in range(8) if place not in held]

        def objective(values):
            at = np.zeros(8)
            at[free], at[list(held)] = values, list(held.values())
            value, gradient = fit.log_likelihood(at)
            return fit.highest - value, -gradient[free]

        return optimize.minimize(objective, fit.parameters[free] + 0.02, jac=True).fun

    variances, lowest, _ = fit.region(SHAPE)
    assert [drop({0: bound}) for bound in fit.mean_bounds(SHAPE)] == pytest.approx([1.921] * 2, abs=0.02)
    assert drop({4: np.sqrt(fit.variance_bounds(SHAPE)[1])}) == pytest.approx(1.921, abs=0.02)
    assert drop({0: lowest[6], 4: np.sqrt(variances[6])}) == pytest.approx(2.996, abs=0.02)


@pytest.mark.parametrize(("shared_sd", "kinds"), [(0, []), (0.5, ["fleets_err_together"])])
def test_an_error_that_fleets_share_draws_a_warning(shared_sd, kinds):
    populations = simulate_group(17, 32, 15, 0.7, shared_sd=shared_sd)[2::4]
    fit = Hierarchical(populations)
    assert [each.kind for each in shared_errors(populations, fit.mean(SHAPE), fit.mean_bounds(SHAPE))] == kinds


def test_a_survey_that_comparisons_share_is_counted_once_whatever_the_order_of_rows():
    populations = simulate_group(10, 4, 10, 0.7)
    pairs = paired(populations)
    apart = pd.concat([pairs.assign(analysis=pairs.cpue_series), pairs[:15].assign(analysis="again")])
    found = assembled(apart.sample(frac=1, random_state=1))
    assert not found.findings
    for ours, truth in zip(found.populations, populations, strict=True):
        assert ours.surveys == truth.surveys
        np.testing.assert_allclose(ours.logs, truth.logs)


def test_each_series_that_cannot_be_fitted_is_named():
    pairs = paired(simulate_group(11, 1, 10, 0.7))
    one = pairs[pairs.cpue_series == "cod_0_1"]
    faulty = {"short": one[:3], "flat": one.assign(cpue=2), "twin": one.assign(cpue=3 * one.cpue)}
    faulty["twice"] = pd.concat([one, one[:1].assign(cpue=9)])
    found = assembled(pd.concat([pairs, *(rows.assign(cpue_series=name) for name, rows in faulty.items())]))
    assert found.members.cpue_series.tolist() == ["cod_0_1", "cod_0_2"]
    assert [finding.kind for finding in found.findings] == ["series_left_out"] * 4
    assert all(any(f"{name} of COD_0" in each.sentence() for each in found.findings) for name in faulty)


def test_series_that_cannot_show_their_errors_and_estimates_in_place_of_series_are_refused():
    pairs = paired([Population(each.logs[:, -2:], 1) for each in simulate_group(12, 6, 10, 0.7)])
    with pytest.raises(CpueError, match="only one CPUE series and one reference"):
        meta_analyse(pairs, method="hierarchical")
    with pytest.raises(CpueError, match="not their estimates"):
        meta_analyse(pd.DataFrame({"shape": [1, 2], "se": 0.1}), method="hierarchical")
    with pytest.raises(CpueError, match="no prior"):
        meta_analyse(pairs[:2], method="hierarchical")


def test_groups_have_their_own_priors_figures_and_members():
    groups = {"cod": simulate_group(13, 16, 15, 0.5)[::4], "flatfish": simulate_group(14, 16, 15, 1.3)[::4]}
    pairs = pd.concat(paired(populations, name) for name, populations in groups.items())
    result = meta_analyse(pairs, method="hierarchical", by="species_group")
    spec, alone = ShapePrior(meta_analysis="all", group="species_group Flatfish"), Hierarchical(groups["flatfish"])
    assert from_meta_analysis(result.priors, spec).median == pytest.approx(alone.mean(SHAPE), abs=1e-3)
    members = members_behind(result.priors, result.tables["shape_prior_member"], spec)
    assert members.species_group.tolist() == ["flatfish"] * 8
    assert result.figures == ["prior", "region", "group_priors", "group_sigma_priors"]
    assert [axes.get_title("left")[-7:] for axes in result.plot("group_priors").axes] == ["cod (8)", "ish (8)"]
    assert not result.warnings


def test_one_comparison_fits_each_stock_as_its_own_would():
    populations = simulate_group(15, 3, 25, 0.7)
    pairs = paired([*populations, Population(populations[0].logs[:, :2], 1)])
    fits = compare(pairs, method="structural").estimates
    assert "not identified" in fits.reason.iloc[-1]
    for stock in ("cod_0", "cod_2"):
        alone = compare(pairs[pairs.stock == stock].drop(columns="stock"), method="structural").estimates
        assert fits["shape"][fits.stock == stock.upper()].tolist() == alone["shape"].tolist()


def test_survey_errors_are_those_of_the_fit_and_each_survey_is_pooled_once():
    logs = simulate_group(16, 1, 40, 0.7)[0].logs
    errors = compare(paired([Population(logs, 1)]), method="structural").tables["shape_survey_error"]
    s = np.cov(logs.T)
    np.testing.assert_allclose(errors.sigma, [np.sqrt(s[0, 0] - s[0, 1] * s[0, 2] / s[1, 2])] * 2)

    log_sigma, se = np.array([-1.5, -1.0, -0.4, -0.9]), np.array([0.1, 0.2, 0.15, 0.3])
    errors = pd.DataFrame({"survey_series": list("abcd"), "sigma": np.exp(log_sigma), "log_sigma_se": se})
    result = meta_analyse(pd.DataFrame({"shape": [0.5, 1], "se": 0.1}), pd.concat([errors, errors[:1], errors[:1]]))
    prior = result.tables["shape_prior_survey_error"].iloc[0]
    best = optimize.minimize(lambda p: -stats.norm.logpdf(log_sigma, p[0], np.hypot(p[1], se)).sum(), [-1, 0.3]).x
    assert (prior.surveys, prior["mean"], prior.variance) == pytest.approx((4, best[0], best[1] ** 2), rel=1e-3)


def test_shapes_at_age_are_nearer_1_than_the_shape_of_their_sum():
    options = {"true_shapes": [0.5, 2], "pairs": 15, "reductions_pct": 75, "fished_ages": 4, "replicates": 4000}
    result = simulate_shapes(**options, cvs=0.01)
    rows = result.tables["shape_age_simulation"]
    summed, at_age = rows[rows.indices == "summed"], rows[rows.indices == "at age"]
    np.testing.assert_allclose(summed["median"], [0.5, 2], rtol=0.01)
    assert ((at_age["median"] - 1) / (at_age.true_shape - 1)).between(0.1, 0.95).all()
    assert result.plot("ages").axes

    # With even recruitment, each age is the stock in Dunn et al.'s simulation.
    even = simulate_shapes(**options, cvs=0.2, recruitment_sd=0).tables
    oldest, columns = even["shape_age_simulation"].query("age == 4"), ["p05", "median", "p95"]
    np.testing.assert_allclose(oldest[columns], even["shape_simulation"][columns], rtol=0.05)
