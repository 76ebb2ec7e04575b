"""A comparison: paired series in, and for each fit an estimate of shape or the reason that there is none."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from analysis.proportionality import assumed_cvs, tables
from analysis.proportionality.kind import COMPARISON
from analysis.proportionality.orthogonal import error_ratio, fit_orthogonal
from analysis.proportionality.power import NO_CLAIM, Evidence, orthogonal_spread, power
from analysis.proportionality.settings import Comparison
from analysis.proportionality.structural import fit_structural, simulate_bias
from analysis.result import Result
from warehouse.errors import EstimationError, listing
from warehouse.findings import Finding, Text, Years, caution
from warehouse.settings.survey import EVERY

Row = dict[str, Any]
OPTIONAL = {"cpue_series": "cpue", "reference_series": "reference", "analysis": None}
OPTIONAL |= dict.fromkeys(["species", "reference_species", "gear", "age", "cpue_cv", "reference_cv"])
OPTIONAL |= dict.fromkeys(["stock", "species_group"])
NOT_IDENTIFIED = "The structural model is not identified with one CPUE series and one reference."
NONE_PAIRED = "No CPUE series was paired with a reference of the same stock, species, age and year."


class Shapes(Result):
    _kind = COMPARISON

    @property
    def estimates(self) -> pd.DataFrame:
        """One row per fit."""
        return self._frames[tables.ESTIMATE]


def _usable(pairs: list[Any], names: list[str], least: int) -> tuple[pd.DataFrame, str | None]:
    """The years in which all of a fit's series are positive, and any reason why they cannot be fitted."""
    keys = [(pair.cpue_series, pair.reference_series, pair.year) for pair in pairs]
    values: dict[str, dict[int, float]] = {name: {} for name in names}
    for pair in pairs:
        values[pair.cpue_series][pair.year], values[pair.reference_series][pair.year] = pair.cpue, pair.reference
    shared = pd.DataFrame(values, dtype=float).dropna().sort_index()
    usable = shared[(shared > 0).all(axis="columns")]
    if len(set(keys)) < len(keys):
        years = sorted({key[2] for key in keys if keys.count(key) > 1})
        return usable[:0], f"Duplicate years: a series has more than one value for {listing(years)}."
    if shared.empty:
        return usable, f"No overlap: {listing(names)} have no year in common at the same age and for the same species."
    if len(usable) < least:
        left_out = len(shared) - len(usable)
        zeros = f", after leaving out {left_out} with a zero or negative value" if left_out else ""
        return usable, f"Too few pairs: {len(usable)} year(s){zeros}, and the method needs {least}."
    if constant := [name for name in names if np.ptp(np.log(usable[name])) < 1e-12]:
        return usable, f"Constant series: {listing(constant)} does not vary over these years."
    return usable, None


def _orthogonal(usable: pd.DataFrame, pairs: list[Any], options: Comparison) -> list[Row]:
    reference, cpue = usable.to_numpy().T
    fit = asdict(fit_orthogonal(cpue, reference, **options.cvs))
    rising = fit.pop("is_rising")
    reason = "The covariance is negative or zero: CPUE does not rise with the reference."
    fit["error_ratio"] = error_ratio(**options.cvs)
    fit["cv_source"] = "default" if options.unset_cvs else "stated"
    for key, cv in options.cvs.items():
        fit[f"assumed_{key}"] = cv
        fit[f"own_{key}"] = assumed_cvs.typical_cv([getattr(pair, key) for pair in pairs if pair.year in usable.index])
    return [fit | {"is_proper": rising, "reason": None if rising else reason}]


def _structural(usable: pd.DataFrame, surveys: int, options: Comparison) -> list[Row]:
    logs, tested = np.log(usable.to_numpy()), usable.shape[1] - surveys
    if usable.shape[1] == 2:
        return [{"reason": NOT_IDENTIFIED}]
    if np.linalg.eigvalsh(np.corrcoef(logs.T))[0] < 1e-10:
        collinear = "The series are collinear: there are too few years for so many, or one repeats another."
        return [{"reason": collinear}] * tested
    fit = fit_structural(logs, surveys)
    if fit is None:
        return [{"reason": "The fit did not converge."}] * tested
    faults = [
        f"the error variance of {name} is not positive ({v:.3g})"
        for name, v in zip(usable, fit.variances, strict=True)
        if v <= 0
    ]
    proper = not faults and fit.phi > 0
    if fit.phi <= 0 or fit.phi < options.min_phi:
        faults.append(f"phi, the variance of log abundance, is {fit.phi:.3g}, below {options.min_phi:g}")
    reason = f"Rejected: {'; '.join(faults)}." if faults else None
    biases = [{}] * tested if faults else simulate_bias(fit, len(logs), options.min_phi, options.seed)
    reference_sigma = np.sqrt(fit.variances[:surveys].sum()) / surveys if proper else np.nan
    survey_errors = [
        {"survey_series": name, "sigma": np.sqrt(variance), "log_sigma_se": variance_se / (2 * variance)}
        for name, variance, variance_se in zip(usable.columns[:surveys], fit.variances, fit.variance_se, strict=False)
        if not faults
    ]
    return [
        {"shape": shape, "se": se, "lower_95": shape - 1.96 * se, "upper_95": shape + 1.96 * se, "phi": fit.phi}
        | ({"sigma": np.sqrt(variance), "log_sigma_se": variance_se / (2 * variance)} if variance > 0 else {})
        | {"reference_sigma": reference_sigma, "is_proper": proper, "reason": reason, "survey_errors": survey_errors}
        | bias
        for shape, se, variance, variance_se, bias in zip(
            fit.shapes, fit.shape_se, fit.variances[surveys:], fit.variance_se[surveys:], biases, strict=True
        )
    ]


def _evidence(fit: Row, cpue: np.ndarray, reference: np.ndarray, options: Comparison) -> Evidence:
    """A structural fit estimates the errors that an orthogonal one assumes."""
    if options.method == "orthogonal":
        cpue_cv, reference_cv = options.cvs.values()
        shared, scatter = orthogonal_spread(cpue, reference, fit["shape"], cpue_cv, reference_cv)
    else:
        cpue_cv, reference_cv = np.sqrt(np.expm1(np.square([fit["sigma"], fit["reference_sigma"]])))
        shared, scatter = fit["phi"], 1
    bounds = fit["lower_95"], fit["upper_95"]
    return Evidence(len(cpue), shared, cpue_cv, reference_cv, fit["correlation"], bounds, scatter)


def _designs(cpue: list[str], reference: list[str], method: str) -> list[tuple[list[str], list[str]]]:
    """The CPUE series and the references of each fit."""
    if method == "orthogonal":
        return [([tested], [standard]) for tested, standard in product(cpue, reference)]
    return [([tested], reference) for tested in cpue] if len(reference) > 1 else [(cpue, reference)]


def with_sole_stock(pairs: pd.DataFrame) -> pd.DataFrame:
    """Where a comparison's pairs have only one stock, those that have none are taken to be of it."""
    return pairs.assign(stock=pairs.stock.dropna().iloc[0]) if pairs.stock.nunique() == 1 else pairs


def _paired(listed: list[str], paired: Iterable[str]) -> list[str]:
    """Those of the listed series that were paired. A star stands for any."""
    present = set(paired)
    others = sorted(present - set(listed)) if EVERY in listed else []
    return [name for name in (*listed, *others) if name in present]


def _stocks(pairs: pd.DataFrame, options: Comparison) -> list[tuple[str | None, pd.DataFrame, list[str], list[str]]]:
    """Each stock, with its pairs, its CPUE series and its references."""
    stocks: list[tuple[str | None, pd.DataFrame, list[str], list[str]]] = []
    if pairs.stock.isna().all() and not options.has_star:
        stocks.append((None, pairs, options.cpue, options.reference))
    else:
        for stock, own in with_sole_stock(pairs).groupby("stock", dropna=False):
            cpue, reference = _paired(options.cpue, own.cpue_series), _paired(options.reference, own.reference_series)
            if cpue and reference:
                stocks.append((None if pd.isna(stock) else str(stock), own, cpue, reference))
    if not stocks:
        raise EstimationError(NONE_PAIRED)
    if options.method == "structural" and all(len(cpue) == len(reference) == 1 for *_, cpue, reference in stocks):
        raise EstimationError(
            f'{NOT_IDENTIFIED} Add a series, or use method = "orthogonal", which assumes the two c.v.s.'
        )
    return stocks


def _cells(pairs: pd.DataFrame, options: Comparison) -> Iterator[tuple[Row, list[Any]]]:
    """The pairs of each species and age. With none at all there is still a cell, to hold the reason."""
    wanted = list(range(options.ages[0], options.ages[1] + 1)) if options.ages and np.ptp(options.ages) < 200 else []
    ages: Sequence[int | None] = wanted or [
        None if pd.isna(age) else int(age) for age in sorted(pairs.age.unique(), key=lambda a: (pd.isna(a), a))
    ]
    for species, age in product(sorted(pairs.species.dropna().unique()) or [None], [*ages] or [None]):
        rows = pairs[
            (pairs.species.isna() | (pairs.species == species))
            & (pairs.age.isna() if age is None else pairs.age == age)
        ]
        yield {"species": species, "age": age}, list(rows.itertuples())


def _planned(pairs: pd.DataFrame, options: Comparison) -> Iterator[tuple[list[str], list[str], Row, list[Any]]]:
    """Each fit's CPUE series, references, stock, species and age, and the pairs from which it draws."""
    for stock, own, cpue, reference in _stocks(pairs, options):
        if options.has_star:  # which takes, for each species and age, only the series that have it
            for cell, rows in _cells(own, options):
                cpue_here = _paired(cpue, [row.cpue_series for row in rows])
                reference_here = _paired(reference, [row.reference_series for row in rows])
                if cpue_here and reference_here:
                    for tested, standards in _designs(cpue_here, reference_here, options.method):
                        yield tested, standards, {"stock": stock} | cell, rows
            continue
        species_of = own.dropna(subset="species").groupby("cpue_series").species.agg(set).to_dict()
        designs = _designs(cpue, reference, options.method)
        for (tested, standards), (cell, rows) in product(designs, _cells(own, options)):
            if not all(name in species_of and cell["species"] not in species_of[name] for name in tested):
                yield tested, standards, {"stock": stock} | cell, rows


def _first(column: str, name: str, pairs: list[Any]) -> str | None:
    """The first value that a CPUE series' pairs have in a column."""
    values = (getattr(pair, column) for pair in pairs if pair.cpue_series == name)
    return next((value for value in values if pd.notna(value)), None)


def fit_pairs(pairs: pd.DataFrame, options: Comparison, expected: Sequence[str] = ()) -> Shapes:
    """`expected` names the series that a star should have brought in, so that any that was not paired is reported."""
    gears = pairs.dropna(subset="gear").groupby("cpue_series").gear.first().to_dict()
    estimates, points, powers, by_ratio, decided, survey_errors = [], [], [], [], [], []
    for tested, standards, cell, rows in _planned(pairs, options):
        own = [row for row in rows if row.cpue_series in tested and row.reference_series in standards]
        is_orthogonal = options.method == "orthogonal"
        usable, reason = _usable(own, [*standards, *tested], 2 if is_orthogonal else options.min_years)
        if reason:
            fits: list[Row] = [{"reason": reason}] * len(tested)
        else:
            fits = _orthogonal(usable, own, options) if is_orthogonal else _structural(usable, len(standards), options)
        for name, fit in zip(tested, fits, strict=True):
            key = {"cpue_series": name, "reference_series": ", ".join(standards), **cell}
            gear = options.gear.get(name) or _first("gear", name, rows) or gears.get(name)
            row = key | {"gear": gear, "species_group": _first("species_group", name, rows)}
            survey_errors += [row | error for error in fit.pop("survey_errors", ())]
            row |= {"method": options.method, "pairs": len(usable), "is_proper": False}
            row |= fit | {"reference_count": len(standards), "is_admissible": fit["reason"] is None}
            if len(usable):
                y, x = usable[name].to_numpy(), np.exp(np.log(usable[standards].to_numpy()).mean(axis=1))
                scaled = zip(usable.index, y / y.mean(), x / x.mean(), strict=True)
                points += [key | {"year": year, "cpue": u, "reference": n} for year, u, n in scaled]
            if not reason:
                row["reduction_pct"] = min(100 * (1 - x.min() / x.max()), 100 - 1e-9)
                row["correlation"] = np.corrcoef(np.log(x), np.log(y))[0, 1] if np.ptp(x) else np.nan
                row["cpue_range"] = y.max() / y.min()
                row["power"] = f"{NO_CLAIM}: the fit is not admissible."
            if row["is_admissible"]:
                evidence = _evidence(row, y, x, options)
                row["shared_reduction_pct"] = evidence.reduction_pct
                simulated, row["power"] = power(evidence, options.seed)
                powers += [key | scenario for scenario in simulated]
            if row["is_admissible"] and is_orthogonal:
                shapes = list(assumed_cvs.shapes_by_ratio(y, x, **options.cvs))
                by_ratio += [key | shape for shape in shapes]
                if options.unset_cvs and (change := assumed_cvs.change_of_verdict(shapes)):
                    suggestion = assumed_cvs.own_cv_suggestion(row, y, x, options.unset_cvs)
                    decided.append((f"The shape of {_name(row)} against {standards[0]} is {change}.", *suggestion))
            estimates.append(row)
    if not estimates:
        raise EstimationError(NONE_PAIRED)
    frames = {tables.ESTIMATE: estimates, tables.POINT: points, tables.POWER: powers, tables.CV_SENSITIVITY: by_ratio}
    frames[tables.SURVEY_ERROR] = survey_errors
    findings = [*pairing_findings(pairs, estimates), *_default_cv_findings(decided, len(estimates), options)]
    if pairs.stock.notna().any():
        findings += _unpaired_findings(pairs, [*options.series, *expected])
    as_used = options.model_copy(update=options.cvs)
    return Shapes(as_used, {table: pd.DataFrame(rows) for table, rows in frames.items()}, findings)


def _name(fit: Row) -> str:
    stock = f" of {fit['stock']}" if fit["stock"] else ""
    return fit["cpue_series"] + stock + (f" at age {fit['age']}" if fit["age"] is not None else "")


def _unpaired_findings(pairs: pd.DataFrame, names: list[str]) -> Iterator[Finding]:
    if unpaired := sorted(set(names) - {*pairs.cpue_series, *pairs.reference_series}):
        yield caution(
            "series_not_paired",
            f"{len(unpaired)} series had no partner of the same stock, species, age and year, and were left out: "
            f"{listing(unpaired)}.",
            remedy='Check the spelling of `stock` in the index source. To be taken by "*", a series needs a `kind`.',
        )


def _default_cv_findings(decided: list[Text], fits: int, options: Comparison) -> Iterator[Finding]:
    """`decided` describes each fit whose verdict changes with the ratio of c.v.s. The first is the example."""
    if decided:
        defaults = assumed_cvs.as_settings({key: options.cvs[key] for key in options.unset_cvs})
        among = f", in {len(decided)} of {fits} fits" if fits > 1 else ""
        yield caution(
            "default_cvs_decide",
            "Whether the interval holds 1 depends on the default c.v.s (",
            defaults,
            f"){among}. ",
            *decided[0],
            remedy=f"Set {' and '.join(options.unset_cvs)} from what is known of the series' errors.",
        )


def pairing_findings(pairs: pd.DataFrame, estimates: Sequence[Row] = ()) -> Iterator[Finding]:
    """What was paired oddly or left out, and which of the fits to those pairs were rejected."""
    named = pairs.dropna(subset=["species", "reference_species"]).drop_duplicates(["species", "reference_species"])
    for pair in named[named.species != named.reference_species].itertuples():
        yield caution(
            "species_differ",
            f"{pair.cpue_series} ({pair.species}) was paired with {pair.reference_series} ({pair.reference_species}).",
        )
    if years := sorted(set(pairs.year[(pairs.cpue <= 0) | (pairs.reference <= 0)])):
        yield caution("pairs_left_out", "Pairs with a zero or negative value were left out, in ", Years(years), ".")
    if rejected := [row for row in estimates if not row["is_admissible"]]:
        found = f"{len(rejected)} of {len(estimates)} fits are not admissible."
        yield caution("not_admissible", f"{found} The first is {_name(rejected[0])}. {rejected[0]['reason']}")
