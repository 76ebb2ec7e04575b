"""Cross-validation, against scipy's densities and statsmodels' refits. The data are simulated."""

import pickle

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from scipy import stats
from scipy.special import expit, logsumexp

from analysis.standardisation.diagnostics.folds import assign_folds
from analysis.standardisation.fitters.families import Binomial, Gamma, Lognormal, NegativeBinomial, Tweedie
from analysis.standardisation.indices.densities import averaged_log_density, log_densities
from analysis.standardisation.records.arrays import Category, Records
from analysis.standardisation.records.reading import read_sample
from analysis.standardisation.settings import Model
from benchmarks.longline import longline
from cpue import standardise

TERMS = "C(fishing_year) + C(vessel_id)"
GRID = np.linspace(-8, 8, 1601)[:, None]


def sets(family="lognormal", size=900, seed=1):
    table = longline(seed, family, size, 3).sets
    hooks = np.random.default_rng(seed).choice([0.3, 1, 2], size)
    trip = table.groupby(["vessel_id", "fishing_year", "month"]).ngroup()
    if family in ("tweedie", "negative-binomial"):
        return table.assign(trip_id=trip)
    return table.assign(trip_id=trip, hooks=table.hooks * hooks, catch_kg=table.catch_kg * hooks)


def fitted(table, **options):
    return standardise(table, **{"per": "hooks", "terms": ["vessel_id"], "folds": 3, "diagnostics": False} | options)


def score(table, **options):
    return fitted(table, **options).tables["predictive_score"].iloc[0]


def folds_of(table, folds=3, seed=1, **options):
    sample = read_sample(table, Model(folds=folds, **options))
    found, kinds = assign_folds(sample, table, folds, seed)
    return pd.Series(found, table.index[sample.records.numbers(" row")]), kinds


def by_hand(table, log_density):
    """Each fold's mean of `log_density(the other folds, the fold)`."""
    fold, _ = folds_of(table)
    return [log_density(table[fold != own], table[fold == own]).mean() for own in (1, 2, 3)]


def over_normal(log_density, mean, sd):
    """By brute force, on a fine grid."""
    terms = log_density(np.asarray(mean) + np.asarray(sd) * GRID) + stats.norm.logpdf(GRID)
    return logsumexp(terms, axis=0) + np.log(0.01)


def tweedie_log_density(y, mean, power, dispersion):
    """A Poisson number of gamma catches, summed term by term."""
    rate, scale = mean ** (2 - power) / (dispersion * (2 - power)), dispersion * (power - 1) * mean ** (power - 1)
    count = np.arange(1, 120).reshape(-1, *[1] * np.ndim(mean))
    sizes = stats.gamma.logpdf(np.where(y > 0, y, 1), count * (2 - power) / (power - 1), scale=scale)
    return np.where(y > 0, logsumexp(stats.poisson.logpmf(count, rate) + sizes, axis=0), -rate)


DENSITIES = [
    (Lognormal(), [0.2, 3, 40], lambda y, at: stats.lognorm.logpdf(y, np.sqrt(0.4), scale=np.exp(at))),
    (Gamma(), [0.2, 3, 40], lambda y, at: stats.gamma.logpdf(y, 2.5, scale=0.4 * np.exp(at))),
    (Tweedie(1.4), [0, 3, 40], lambda y, at: tweedie_log_density(y, np.exp(at), 1.4, 0.4)),
    (NegativeBinomial(9), [0, 3, 400], lambda y, at: stats.nbinom.logpmf(y, 9, 9 / (9 + np.exp(at)))),
    (Binomial(), [0, 1, 1], lambda y, at: stats.bernoulli.logpmf(y, expit(at))),
]


@pytest.mark.parametrize(("family", "y", "theirs"), DENSITIES, ids=lambda value: getattr(value, "name", ""))
def test_each_density_is_scipys_and_is_averaged_over_the_predictor(family, y, theirs):
    y, mean, sd = np.array(y, float), np.array([0.5, -0.3, 2.5]), np.array([0.7, 0, 1.2])
    dispersion = np.full(3, 0.4 if family.has_dispersion else 1)
    np.testing.assert_allclose(family.log_density(y, mean, dispersion), theirs(y, mean), rtol=1e-8)
    expected = over_normal(lambda at: theirs(y, at), mean, sd)
    np.testing.assert_allclose(averaged_log_density(family, y, mean, sd**2, dispersion), expected, atol=1e-5)


def lognormal(training, held):
    fit = smf.ols(f"np.log(catch_kg / hooks) ~ {TERMS}", training).fit()
    new = fit.get_prediction(held)
    return stats.lognorm.logpdf(held.catch_kg, new.se_obs, scale=held.hooks * np.exp(new.predicted_mean))


def on_link(fit, held):
    new = fit.get_prediction(held, which="linear")
    return new.predicted, new.se


def gamma(training, held):
    glm = smf.glm(f"I(catch_kg / hooks) ~ {TERMS}", training, family=sm.families.Gamma(sm.families.links.Log()))
    shape = stats.gamma.fit(glm.endog / glm.fit(tol=1e-12).mu, floc=0)[0]
    catch, hooks = held.catch_kg.to_numpy(), held.hooks.to_numpy()
    return over_normal(
        lambda at: stats.gamma.logpdf(catch, shape, scale=hooks * np.exp(at) / shape),
        *on_link(glm.fit(scale=1 / shape, tol=1e-12), held),
    )


def delta_lognormal(training, held):
    fit = smf.glm(f"I(1 * (catch_kg > 0)) ~ {TERMS}", training, family=sm.families.Binomial()).fit(tol=1e-12)
    is_caught = (held.catch_kg > 0).to_numpy()
    total = over_normal(lambda at: stats.bernoulli.logpmf(is_caught, expit(at)), *on_link(fit, held))
    total[is_caught] += lognormal(training[training.catch_kg > 0], held[is_caught])
    return total


def negative_binomial(training, held):
    formula, offset = f"catch_kg ~ {TERMS}", np.log(training.hooks)
    first = smf.glm(formula, training, family=sm.families.NegativeBinomial(alpha=0.5), offset=offset).fit()
    free = smf.negativebinomial(formula, training, offset=offset).fit([*first.params, 0.5], method="newton", disp=0)
    theta, family = 1 / free.params.alpha, sm.families.NegativeBinomial(alpha=free.params.alpha)
    fit, hooks = smf.glm(formula, training, family=family, offset=offset).fit(tol=1e-12), held.hooks.to_numpy()
    return over_normal(
        lambda at: stats.nbinom.logpmf(held.catch_kg.to_numpy(), theta, theta / (theta + hooks * np.exp(at))),
        *on_link(fit, held),
    )


@pytest.mark.parametrize("theirs", [lognormal, gamma, delta_lognormal, negative_binomial])
def test_each_folds_score_is_that_of_a_refit_by_statsmodels(theirs):
    family = theirs.__name__.replace("_", "-")
    table = sets(family)
    if theirs is delta_lognormal:  # so that no vessel is too rare to have both zeros and catches
        table = table.assign(vessel_id=pd.factorize(table.vessel_id)[0] % 4)
    tables = fitted(table, family=family).tables
    expected, whole, counts = by_hand(table, theirs), tables["predictive_score"].iloc[0], tables["fold_score"].records
    np.testing.assert_allclose(tables["fold_score"].score, expected, rtol=1e-6)
    assert (whole.records, whole.unscored_records, whole.held_out) == (len(table), 0, "trips")
    # The error of a mean whose records are clustered by fold.
    clustered = sm.OLS(np.repeat(expected, counts), np.ones(len(table))).fit(
        cov_type="cluster", cov_kwds={"groups": np.repeat([1, 2, 3], counts)}
    )
    np.testing.assert_allclose([whole.score, whole.score_se], [clustered.params[0], clustered.bse[0]], rtol=1e-4)


def test_a_new_random_level_is_averaged_over_its_variance():
    table = sets(size=600)
    table["catch_kg"] *= np.random.default_rng(3).lognormal(0, 0.8, len(table))[table.trip_id]

    def mixed(training, held):
        fit = smf.mixedlm("np.log(catch_kg / hooks) ~ C(fishing_year)", training, groups="trip_id").fit()
        rows = np.column_stack([np.ones(len(held)), held.fishing_year == 2012, held.fishing_year == 2013])
        of_terms = np.einsum("ij,jk,ik->i", rows, fit.cov_params().iloc[:3, :3], rows)
        sd = np.sqrt(fit.scale + fit.cov_re.iloc[0, 0] + of_terms)
        return stats.lognorm.logpdf(held.catch_kg, sd, scale=held.hooks * np.exp(fit.predict(held)))

    ours = fitted(table, terms=[], random=["trip_id"]).tables["fold_score"]
    np.testing.assert_allclose(ours.score, by_hand(table, mixed), rtol=1e-4)


def test_a_prior_weight_divides_the_variance_of_a_record_that_is_held_out():
    table = sets(size=600).assign(precision=np.tile([1, 4, 9], 200))

    def weighted(training, held):
        fit = smf.wls(f"np.log(catch_kg / hooks) ~ {TERMS}", training, weights=training.precision).fit()
        new = fit.get_prediction(held, weights=held.precision)
        return stats.lognorm.logpdf(held.catch_kg, new.se_obs, scale=held.hooks * np.exp(new.predicted_mean))

    np.testing.assert_allclose(fitted(table, weights="precision").tables["fold_score"].score, by_hand(table, weighted))


@pytest.mark.parametrize(
    ("truth", "rival"),
    [("lognormal", "gamma"), ("gamma", "lognormal"), ("tweedie", "delta-lognormal"), ("delta-gamma", "tweedie")],
)
def test_the_true_family_wins_on_the_same_records(truth, rival):
    table = sets(truth, 2500)
    true, other = (score(table, family=family, terms=["region", "cell", "vessel_id"]) for family in (truth, rival))
    assert (true.checksum, true.outcome) == (other.checksum, other.outcome)
    assert true.score > other.score + 0.01


@pytest.mark.parametrize(
    "options",
    [
        {"family": "delta-lognormal", "terms": []},
        {"family": "delta-gamma", "terms": [], "weights": {"equal": ["region"]}},
        {"family": "tweedie", "terms": [], "tweedie_power": 1.4},
        {"family": "tweedie", "terms": [], "tweedie_power": 1.4, "per_as": "rate"},
    ],
)
def test_the_score_is_of_the_catch_whatever_the_unit_of_effort(options):
    table = sets("delta-gamma", 500)
    plain = score(table, **options).score
    assert score(table.assign(hooks=table.hooks / 1000), **options).score == pytest.approx(plain, abs=1e-5)
    in_grams = score(table.assign(catch_kg=table.catch_kg * 1000), **options).score
    assert in_grams == pytest.approx(plain - (table.catch_kg > 0).mean() * np.log(1000), abs=1e-5)


def test_scores_of_other_records_or_outcomes_are_told_apart():
    table = sets("negative-binomial", 400)
    options = [{"family": name} for name in ("lognormal", "delta-gamma", "negative-binomial", "binomial")]
    options += [{"zero_catch_kg": 1}, {"seed": 2}]
    found = [score(table, terms=[], **own) for own in options]
    assert len({(own.checksum, own.outcome) for own in found}) == len(options)
    assert [own.records for own in found[:2]] == [(table.catch_kg > 0).sum(), len(table)]


def test_criteria_compare_only_with_the_same_records_response_and_likelihood():
    def basis(rows, **options):
        return tuple(fitted(rows, **{"folds": None, "terms": []} | options).tables["model_basis"].iloc[0][1:])

    table = sets(size=300)
    assert basis(table) == basis(table.sample(frac=1, random_state=1), per=None, terms=["region"])
    others = [{"family": "gamma"}, {"family": "gamma", "per": None}, {"random": ["vessel_id"]}, {"weights": "hooks"}]
    assert len({basis(table), basis(table[1:]), *(basis(table, **options) for options in others)}) == 6


@pytest.mark.parametrize(
    ("absent", "kind", "group"),
    [
        ([], "trips", ["trip_id"]),
        (["trip_id"], "vessel-years", ["vessel_id", "fishing_year"]),
        (["trip_id", "vessel_id"], "records", ["event_id"]),
        (["trip_id", "vessel_id", "event_id"], "records", None),
    ],
)
def test_folds_keep_groups_whole_and_ignore_the_order_of_rows_and_the_model(absent, kind, group):
    table = sets("delta-gamma").assign(event_id=lambda rows: rows.index).drop(columns=absent)
    table["depth"] = np.where(table.index % 7, table.index, np.nan)
    fold, kinds = folds_of(table)
    assert kinds == [kind]
    assert set(fold[table.catch_kg == 0]) == {1, 2, 3}
    assert group is None or (fold.groupby([table[name] for name in group]).nunique() == 1).all()
    other, _ = folds_of(table.sample(frac=1, random_state=1), terms=["depth"])
    assert len(other) < len(fold)
    assert (other == fold[other.index]).all()
    assert (folds_of(table, seed=2)[0] != fold).mean() > 0.4


def test_a_year_of_one_vessel_is_split_by_record():
    table = sets(size=300).drop(columns="trip_id")
    table.loc[table.fishing_year == 2011, "vessel_id"] = table.vessel_id.iloc[-1]
    found = score(table, terms=[])
    assert (found.held_out, found.unscored_records) == ("vessel-years or records", 0)


@pytest.mark.parametrize("family", ["delta-gamma", "tweedie"])
def test_records_that_the_other_folds_cannot_predict_are_counted(family):
    table = sets("delta-gamma", 600).assign(gear="usual")
    fold, _ = folds_of(table)
    caught, empty = (table.index[(fold == own) & ((table.catch_kg > 0) == (own == 1))] for own in (1, 2))
    table.loc[caught[:4], "gear"] = "in one fold"
    table.loc[[*caught[4:6], *empty[:3]], "gear"] = "caught in one fold"
    fit = fitted(table, family=family, terms=["gear"])
    assert list(fit.tables["fold_score"].unscored_records) == [2, 0, 0]  # the gear that is wholly new is scored
    assert fit.findings.set_index("kind").severity["records_not_scored"] == "note"
    assert fit.tables["predictive_score"].score[0] == pytest.approx(
        score(table, family=family, terms=[]).score, abs=0.1
    )


def test_a_new_fixed_level_is_drawn_from_the_fitted_ones():
    table = sets()
    part = fitted(table, terms=["vessel_id"], folds=None)._parts["positive"]
    rows = table[table.catch_kg > 0].assign(log_rate=lambda own: np.log(own.catch_kg / own.hooks))
    ols = smf.ols("log_rate ~ 0 + C(vessel_id) + C(fishing_year)", rows).fit()
    vessels, row = ols.params.filter(like="vessel_id"), part.design.records[:1]
    usual = ols.get_prediction(rows[:1].assign(vessel_id=rows.vessel_id.mode()[0]))
    mean = ols.predict(pd.concat([rows[:1].assign(vessel_id=own) for own in rows.vessel_id.unique()])).mean()
    sd = np.sqrt(ols.scale + usual.var_pred_mean[0] + vessels.var(ddof=0))
    new = Records({**row.columns, "vessel_id": Category(np.zeros(1, int), np.array(["new"], object))})
    expected = stats.norm.logpdf(rows.log_rate.iloc[0], mean, sd) - np.log(rows.catch_kg.iloc[0])
    assert log_densities([part], new, "hooks")[0] == pytest.approx(expected)


def test_a_fold_that_cannot_be_fitted_is_reported():
    table = sets(size=300).query("fishing_year < 2013")
    fold, _ = folds_of(table)
    fit = fitted(table[(table.fishing_year == 2011) | (fold == 1)], terms=[])
    assert "folds_not_fitted" in set(fit.findings.kind)
    assert fit.tables["predictive_score"].folds[0] == 2


def test_a_smooth_and_periods_gain_what_they_explain():
    table = sets("gamma").assign(depth=np.random.default_rng(1).uniform(0, 6, 900))
    table["catch_kg"] *= np.exp(np.sin(table.depth) + table.fishing_year % 2 * (table.month > 6))
    options = [{"terms": ["depth"]}, {"terms": ["smooth(depth)"]}, {"terms": ["smooth(depth)"], "period": "half"}]
    scores = [score(table, family="gamma", random=["vessel_id"], **own).score for own in options]
    assert (np.diff(scores) > 0.05).all()


def test_fields_predict_nearly_as_well_as_the_truth_and_no_better():
    table, rng = sets(size=600), np.random.default_rng(1)
    north, east = rng.uniform(0, 1, (2, len(table)))
    median = 50 * np.exp(np.sin(5 * north) + np.cos(4 * east))
    table = table.assign(
        start_latitude=north - 44, start_longitude=east + 175, catch_kg=rng.lognormal(np.log(median), 0.4)
    )
    options, truth = {"per": None, "terms": []}, stats.lognorm.logpdf(table.catch_kg, 0.4, scale=median).mean()
    fit, plain = fitted(table, spatial={"spacing_km": 20, "yearly": "none"}, **options), score(table, **options)
    found = pickle.loads(pickle.dumps(fit)).tables["predictive_score"].iloc[0]
    assert found.checksum == plain.checksum
    assert plain.score + 0.5 < truth - 0.15 < found.score < truth
