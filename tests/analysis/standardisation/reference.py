"""Independent calculations, by statsmodels and patsy."""

import numpy as np


def year_effects(names, coefficients, covariance):
    """Canonical log index and its covariance, from treatment-coded year effects."""
    places = [i for i, name in enumerate(names) if name.startswith("C(fishing_year)[")]
    padding = np.eye(len(places) + 1)[:, 1:]
    centring = (np.eye(len(padding)) - 1 / len(padding)) @ padding
    return centring @ np.asarray(coefficients)[places], centring @ np.asarray(covariance)[
        np.ix_(places, places)
    ] @ centring.T


def assert_same_index(index, result, rtol=1e-8):
    effects, covariance = year_effects(result.model.exog_names, result.params, result.cov_params())
    np.testing.assert_allclose(index.value, np.exp(effects), rtol=rtol)
    np.testing.assert_allclose(index.log_se, np.sqrt(np.diag(covariance)), rtol=rtol)


def powers(x, degree):
    z = (x - x.mean()) / x.std()
    columns = np.column_stack([z**k for k in range(1, degree + 1)])
    return columns - columns.mean(axis=0)


def natural(x, df):
    """A natural cubic spline from truncated powers (Hastie et al. 2009, section 5.2.1)."""
    z = (x - x.mean()) / x.std()
    knots = np.quantile(z, np.linspace(0, 1, df + 1))
    d = [(np.maximum(z - k, 0) ** 3 - np.maximum(z - knots[-1], 0) ** 3) / (knots[-1] - k) for k in knots[:-1]]
    return np.column_stack([z, *(column - d[-1] for column in d[:-1])])
