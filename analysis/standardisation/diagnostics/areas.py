"""Whether areas or targets tell different stories: each one's own index, and the sum over areas."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from analysis.standardisation.indices.part import Part
from analysis.standardisation.records.arrays import sums_by_key
from analysis.standardisation.terms import YEAR

STRATA = ("stat_area", "subarea", "target_species")
FEWEST_RECORDS = 30  # in an area that is given a trend of its own


def departures(part: Part, name: str) -> pd.DataFrame:
    """By level and year, the catch over what the year effect predicts, with the s.e. of its log.

    A random term that varies with year and this column has taken some of that from the residuals, so it is put back.
    """
    design, fitted, column, year = part.design, part.fitted, part.design.category(name), part.design.category(YEAR.text)
    assert column is not None
    assert year is not None
    by_year = {
        random.block: random.effects
        for random in part.estimate.random
        if {name, YEAR.text} <= {factor.column for factor in random.block.term.factors}
    }
    weights = fitted.response.weights
    summands = {"records": 1, "weight": fitted.weight, "score": fitted.score, "terms": fitted.predictor - fitted.offset}
    summands |= {"squares": weights.times(fitted.weight)} if weights.are_equalising else {}
    summands |= {"taken": fitted.weight * design.predictor(by_year)} if by_year else {}
    summands |= {"expected": weights.times(fitted.expected)} if part.family.is_chance else {}
    cells = (column.codes.astype(np.intp) + 1) * len(part.years) + year.codes
    seen, sums = sums_by_key(cells, list(summands.values()))
    total = dict(zip(summands, sums[:, seen >= len(part.years)], strict=True))
    seen, weight = seen[seen >= len(part.years)], total["weight"].clip(min=1e-300)
    design_effect, taken = total.get("squares", weight) / weight, total.get("taken", 0.0) / weight
    # For a chance, a step on the odds is smaller by this factor on the chance itself.
    slope = weight / total.get("expected", weight).clip(min=1e-300)
    level, place = np.divmod(seen, len(part.years))
    vessels = design.records.vessels_in(cells, (len(column.labels) + 1) * len(part.years))
    return pd.DataFrame(
        {
            "level": column.labels[level - 1].astype(str),
            "fishing_year": part.years[place],
            "records": total["records"].astype(int),
            "vessels": None if vessels is None else vessels[seen],
            "ratio": part.family.relative_catch(slope * total["score"] / weight) * np.exp(slope * taken),
            "log_se": slope * np.sqrt(design_effect * part.estimate.dispersion / weight),
            "index": np.exp(part.index.log_value[place]),
            "predictor": total["terms"] / total["records"] - taken,
        }
    )


def _varied(part: Part, names: Sequence[str]) -> list[str]:
    columns = {name: part.design.category(name) for name in names}
    return [name for name, column in columns.items() if column is not None and len(column.labels) > 1]


def implied_indices(part: Part) -> pd.DataFrame:
    """The index with each stratum's own residuals put back: what that area or target alone would say."""
    frames = [pd.DataFrame()]
    for name in _varied(part, STRATA):
        cells = departures(part, name)
        cells = cells.assign(dimension=name, value=cells["index"] * cells.ratio)
        frames.append(cells[["dimension", "level", "fishing_year", "records", "vessels", "value", "log_se"]])
    return pd.concat(frames)


def _shrunk(gaps: np.ndarray, variances: np.ndarray) -> np.ndarray:
    """Departures by year and area, as a model of year, area and a random year by area would fit them.

    An empty cell has an infinite variance. The random term's is found as by Paule & Mandel (1982).
    """
    freedom, spread = np.isfinite(variances).sum() - sum(gaps.shape) + 1, 0.0
    for _ in range(8):
        weights = 1 / (variances + spread)
        shares = weights / weights.sum(axis=0)
        about_area = gaps - np.sum(shares * gaps, axis=0)
        information = np.diag(weights.sum(axis=1)) - weights @ shares.T
        of_year = np.linalg.lstsq(information, np.sum(weights * about_area, axis=1), rcond=1e-10)[0][:, None]
        main = of_year + np.sum(shares * (gaps - of_year), axis=0)
        fitted, squares = main + (gaps - main) * spread * weights, weights * (gaps - main) ** 2
        if freedom < 1 or (not spread and squares.sum() <= freedom):
            break
        spread = max(spread + (squares.sum() - freedom) / np.sum(weights * squares), 0.0)
    return np.asarray(fitted)


def _area_rates(part: Part, name: str) -> pd.DataFrame:
    """Each area's catch rate over the index, as years × areas. Its departures are shrunk as a random effect's are."""
    cells = departures(part, name)
    cells = cells[cells.groupby("level").records.transform("sum") >= FEWEST_RECORDS]
    if cells.empty:
        return pd.DataFrame(index=part.years)
    cells = cells.assign(
        gap=np.log(cells.ratio.clip(lower=0.05)),
        variance=(cells.log_se**2).clip(1e-12, 1e12),
        of_terms=(cells.predictor - np.log(cells["index"])) * cells.records,
    )
    wide = cells.pivot(index="fishing_year", columns="level").reindex(part.years)
    usual = part.family.mean(np.asarray(wide["of_terms"].sum() / wide["records"].sum(), float))
    fitted = _shrunk(wide["gap"].fillna(0).to_numpy(float), wide["variance"].fillna(np.inf).to_numpy(float))
    return pd.DataFrame(usual * np.exp(fitted), part.years, wide["gap"].columns)


def level_rates(parts: Sequence[Part], name: str) -> pd.DataFrame:
    """The same for the whole model, as years × the levels that every part has."""
    rates = _area_rates(parts[0], name)
    for part in parts[1:]:
        rates = rates * _area_rates(part, name)
    return rates.dropna(axis="columns")


def equal_weight_change(parts: Sequence[Part]) -> tuple[str, np.ndarray, float] | None:
    """The column of areas, and the change in the log index if each area had its own trend and an equal say.

    The last figure is the change's sampling variance over the index's: it grows as weight goes to areas little fished.
    """
    for name in _varied(parts[-1], STRATA[:2]):
        rates = level_rates(parts, name)
        if rates.shape[1] > 1:
            change = np.log(rates.sum(axis="columns").to_numpy())
            areas = parts[-1].design.category(name)
            assert areas is not None
            codes, (records,) = sums_by_key(areas.codes, [1])
            counts = pd.Series(records[codes >= 0], areas.labels[codes[codes >= 0]].astype(str))
            weights, shares = rates.mean() / rates.mean().sum(), counts[rates.columns] / len(areas)
            return name, change - change.mean(), float((weights**2 / shares).sum() - 1)
    return None
