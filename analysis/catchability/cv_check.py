"""Whether assessments' c.v.s are the right size, whether residuals run in streaks, and whether q is plausible."""

from collections.abc import Iterator
from functools import partial
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from analysis.catchability import tables
from analysis.catchability.kind import CATCHABILITY
from analysis.catchability.q_checks import check_q
from analysis.catchability.residuals import balancing_cv, kappa, read_fits, same_sign_pairs, sign_test, standardised
from analysis.catchability.settings import Catchability
from analysis.frames import each_group
from analysis.reading import refuse
from analysis.result import Result
from analysis.series_findings import cv_findings
from warehouse.errors import EstimationError, listing
from warehouse.findings import Finding, caution

FEWEST_YEARS = 4
CPUE_CVS, SURVEY_PROCESS_CV = (0.15, 0.2), 0.2  # Francis et al. (2001), section 5

Row = dict[str, Any]


class CvCheck(Result):
    _kind = CATCHABILITY


class Series:
    """One index with its fitted values, held as arrays because kappa is worked out at many trial c.v.s."""

    def __init__(self, name: str, rows: pd.DataFrame, options: Catchability) -> None:
        self.name, self.options, self.years = name, options, rows.year.to_numpy(int)
        self.periods, self.year_count = rows.period.to_numpy(object), len(set(self.years))
        self.kind, self.distribution = next(iter(rows.kind.dropna()), None), rows.error_distribution.iloc[0]
        self.observed, self.expected = rows.observed.to_numpy(float), rows.expected.to_numpy(float)
        self.cvs, self.sampling_cvs = rows.cv.to_numpy(float), rows.sampling_cv.to_numpy(float)

    def residuals(self, adjustment: str | None = None, cv: float = 0) -> np.ndarray:
        cvs = {None: self.cvs, "default": np.full(len(self.cvs), cv), "added": np.hypot(self.sampling_cvs, cv)}
        return standardised(self.observed, self.expected, cvs[adjustment].clip(min=1e-9), self.distribution)

    def kappa(self, adjustment: str | None = None, cv: float = 0) -> float:
        return kappa(self.residuals(adjustment, cv), self.options.replicates, self.options.seed)


def _summary(series: Series) -> Row:
    statistic = series.kappa()
    return {
        "series": series.name,
        "kind": series.kind,
        "years": series.year_count,
        "time_steps": len(series.years) if len(series.years) > series.year_count else None,
        "median_cv": np.median(series.cvs),
        "masr": np.median(np.abs(series.residuals())),
        "kappa": statistic,
        "verdict": "too small" if statistic > 2 else "too large" if statistic < -2 else "consistent",
    } | {f"balancing_{way}_cv": balancing_cv(partial(series.kappa, way)) for way in ("default", "added")}


def _by_year(series: Series) -> pd.DataFrame:
    sampling = series.sampling_cvs.mean() if series.options.use_mean_cv else series.sampling_cvs
    low = high = np.hypot(sampling, SURVEY_PROCESS_CV) if series.kind == "survey" else np.nan
    if series.kind == "cpue":
        low, high = CPUE_CVS
    columns = {"year": series.years, "period": series.periods, "cv": series.cvs, "residual": series.residuals()}
    return pd.DataFrame({"series": series.name, **columns, "recommended_cv": high, "recommended_cv_low": low})


def _balance(kind: str, pool: list[Series], adjustment: str, cvs: list[float]) -> Iterator[Row]:
    def kappas(cv: float) -> list[float]:
        return [series.kappa(adjustment, cv) for series in pool]

    balancing = balancing_cv(lambda cv: float(np.median(kappas(cv))))
    for cv in cvs:
        bands = np.bincount(np.digitize(kappas(cv), [-2, 0, 2]), minlength=4)
        counts = dict(zip(tables.CV_BALANCE.names[4:8], bands, strict=True))
        yield {"kind": kind, "adjustment": adjustment, "cv": cv, **counts, "balancing_cv": balancing}


def _signs(kind: str, pool: list[Series]) -> Iterator[Row]:
    same, pairs = np.sum([same_sign_pairs(own.years, own.periods, own.residuals()) for own in pool], axis=0)
    yield {"kind": kind, "test": "autocorrelation", **sign_test(same, pairs)}
    yield {"kind": kind, "test": "positive_kappa", **sign_test(sum(series.kappa() > 0 for series in pool), len(pool))}


def _repeats(pool: list[Series]) -> Iterator[Finding]:
    fits_of: dict[tuple[object, ...], list[str]] = {}
    for series in pool:
        if "/" in series.name:
            index = (series.name.split("/", 1)[1], *series.years, *series.observed)
            fits_of.setdefault(index, []).append(series.name)
    for names in fits_of.values():
        if len(names) > 1:
            found = f"{listing(names)} are fits of one index, which the pooled tests count {len(names)} times."
            yield caution("repeated_index", found)


def check(table: Any, options: Catchability) -> CvCheck:
    fits = read_fits(table, options.error_distribution)
    advice = "A residual cannot be standardised without one."
    refuse(fits[~(fits.cv > 0)], "has a c.v. that is zero, negative or missing", advice)
    every = [Series(name, rows, options) for name, rows in each_group(fits, "series")]
    long = [series for series in every if series.year_count >= FEWEST_YEARS]
    if not long:
        raise EstimationError(f"Too few years: kappa needs a series of at least {FEWEST_YEARS}, and there is none.")
    kinds = sorted({series.kind for series in long if series.kind})
    pools = {"all": long} | {kind: [series for series in long if series.kind == kind] for kind in kinds}
    grids = {"default": options.default_cvs, "added": options.added_cvs}
    rows = {
        tables.CV_CHECK: [_summary(series) for series in long],
        tables.CV_GRID: [
            {"series": series.name, "adjustment": way, "cv": cv, "kappa": series.kappa(way, cv)}
            for series, way in product(long, grids)
            for cv in grids[way]
        ],
        tables.CV_BALANCE: [
            row for kind, way in product(pools, grids) for row in _balance(kind, pools[kind], way, grids[way])
        ],
        tables.SIGN_TEST: [row for kind, pool in pools.items() for row in _signs(kind, pool)],
    }
    frames = {result: pd.DataFrame(found) for result, found in rows.items()}
    frames[tables.CV_CHECK] = frames[tables.CV_CHECK].astype({"time_steps": "Int64"})
    of_q, findings = check_q(fits, options)
    frames |= {tables.CV_YEAR: pd.concat(map(_by_year, every)), **of_q}
    findings += [*cv_findings(fits), *_repeats(long)]
    if short := [series.name for series in every if series.year_count < FEWEST_YEARS]:
        found = f"There is no kappa for {listing(short)}, with fewer than {FEWEST_YEARS} years."
        findings.append(caution("series_too_short", found))
    if unknown := [series.name for series in every if series.kind is None]:
        found = f"No c.v. is recommended for {listing(unknown)}."
        findings.append(caution("series_without_kind", found, remedy="Give each a kind, cpue or survey."))
    return CvCheck(options, frames, findings)
