"""One class is all that a new family needs. The Poisson here is made up for the test, and the data are simulated."""

from dataclasses import dataclass

import numpy as np
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from scipy import stats
from scipy.special import gammaln, xlogy

from analysis.document import Section
from analysis.prose import Fitted
from analysis.standardisation.fitters.families import FAMILIES, NegativeBinomial, family_of
from analysis.standardisation.fitters.families.base import Family, Response
from analysis.standardisation.methods.general import standardisation
from analysis.standardisation.model import fit_model
from analysis.standardisation.settings import Model
from benchmarks.contraction import stock


@dataclass(frozen=True)
class Poisson(Family):
    name = "poisson"
    label = "Poisson"
    is_for_counts = True
    has_offset = True
    has_dispersion = False

    def statsmodels_family(self, families):
        return families.Poisson()

    def variance(self, mean):
        return mean

    def variance_power(self, mean):
        return 1.0

    def deviance(self, response, mean):
        return 2 * response.weights.total(xlogy(response.y, response.y / mean) - response.y + mean)

    def log_likelihood(self, response, deviance):
        return self.saturated(response) - deviance / 2 + self.log_constant(response, [])

    def probabilities(self, response, mean, dispersion):
        return stats.poisson.cdf(response.y - 1, mean), stats.poisson.cdf(response.y, mean)

    def kernel(self, response, predictor, dispersion):
        mean = np.exp(predictor)
        return response.derivatives(response.y * predictor - mean, response.y - mean, mean, mean)

    def log_constant(self, response, parameters):
        distinct, times, _ = response.positive_frequencies
        return -times @ gammaln(distinct + 1)


@pytest.fixture(scope="module")
def counts():
    tows, rng = stock(1, tows_a_year=150).tows.query("fishing_year % 4 == 0"), np.random.default_rng(2)
    hours, power = rng.uniform(1, 4, len(tows)), rng.normal(0, 0.4, tows.vessel_id.max() + 1)
    log_rate = 1 - 0.05 * (tows.fishing_year - 2000) + power[tows.vessel_id] + np.sin(3 * tows.start_latitude) / 2
    return tows.assign(duration_h=hours, catch_kg=rng.poisson(hours * np.exp(log_rate)))


@pytest.fixture
def fit(counts, monkeypatch):
    """The copy is not validated, which takes the place of adding the name to the settings."""
    monkeypatch.setitem(FAMILIES, "poisson", Poisson)
    return lambda **options: fit_model(
        counts, Model(per="duration_h", **options).model_copy(update={"family": "poisson"})
    )


def test_it_is_fitted_drawn_converted_and_described(counts, fit):
    found = fit(terms=["vessel_id"])
    formula, offset = "catch_kg ~ C(fishing_year) + C(vessel_id)", np.log(counts.duration_h)
    expected = smf.glm(formula, counts, family=sm.families.Poisson(), offset=offset).fit()
    np.testing.assert_allclose(found.predict(counts).value, expected.fittedvalues, rtol=1e-7)
    assert found.tables["model_summary"].aic.item() == pytest.approx(expected.aic)
    assert found.to_statsmodels().llf == pytest.approx(expected.llf)
    assert found.plot("residuals").axes[0].get_ylabel() == "Quantile residual"

    (own,) = (b for b in standardisation([Fitted("it", found._options, found._frames)]) if isinstance(b, Section))
    text = own.blocks[0].text
    assert text.startswith("A Poisson model was fitted")
    assert "zeros included, with Poisson errors, a log link, and the log of duration as an offset." in text
    assert "fitted by maximum likelihood." in text


@pytest.mark.parametrize("options", [{"terms": ["smooth(start_latitude)"]}, {"spatial": {"spacing_km": 90}}])
def test_it_takes_random_terms_smooths_and_fields(counts, fit, options, monkeypatch):
    """A negative binomial whose theta is held very large is the same model."""
    options = {"random": ["vessel_id"], "diagnostics": False, **options}
    found = fit(**options).index
    monkeypatch.setattr(NegativeBinomial, "bounds", [(14.0, 14.0)])
    monkeypatch.setattr(NegativeBinomial, "initial_parameters", lambda *_: np.array([14.0]))
    expected = fit_model(counts, Model(family="negative-binomial", per="duration_h", **options)).index
    np.testing.assert_allclose(found[["value", "log_se"]], expected[["value", "log_se"]], rtol=1e-3)


@pytest.mark.parametrize("name", FAMILIES)
def test_a_kernel_has_the_derivatives_that_it_claims(name):
    family, rng = family_of(name), np.random.default_rng(3)
    y = rng.integers(0, 2, 40) if family.is_chance else rng.integers(0 if family.has_offset else 1, 9, 40)
    response, predictor, parameters = Response(1.0 * y), rng.normal(size=40), np.array([0.3, 1.4])[: len(family.bounds)]
    family, dispersion = family.with_parameters(response, parameters)
    down, here, up = (family.kernel(response, predictor + step, dispersion) for step in (-1e-5, 0, 1e-5))
    assert (up.total - down.total) / 2e-5 == pytest.approx(here.score.sum(), rel=1e-6)
    np.testing.assert_allclose((down.score - up.score) / 2e-5, here.information, atol=1e-7)
    np.testing.assert_allclose((up.information - down.information) / 2e-5, here.information_derivative, atol=1e-7)


def test_a_family_for_counts_is_named_when_the_catches_are_not_whole(counts, monkeypatch):
    monkeypatch.setitem(FAMILIES, "poisson", Poisson)
    model = Model(diagnostics=False).model_copy(update={"family": "poisson"})
    findings = fit_model(counts.assign(catch_kg=1.5 * counts.catch_kg), model).findings
    assert "Poisson" in findings.message[findings.kind == "fractional_counts"].item()
