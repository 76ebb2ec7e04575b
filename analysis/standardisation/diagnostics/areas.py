"""Whether areas or targets tell different stories: each one's own index, and the sum over areas."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from analysis.standardisation.indices.part import Part
from analysis.standardisation.records.arrays import Category
from analysis.standardisation.terms import YEAR

STRATA = ("stat_area", "subarea", "target_species")
FEWEST_RECORDS = 30  # in an area that is given a trend of its own


def departures(part: Part, name: str) -> pd.DataFrame:
    """By level and year, the catch over what the year effect predicts, with the s.e. of its log.

    A random term that varies with year and this column has taken some of that from the residuals, so it is put back.
    """
    records, fitted, column = part.design.records, part.fitted, part.design.records.category(name)
    cells = (column.codes.astype(np.intp) + 1) * len(part.years) + records.year.codes
    counts = np.bincount(cells)
    seen = np.flatnonzero(counts)
    seen = seen[seen >= len(part.years)]

    def total(values: np.ndarray) -> np.ndarray:
        return np.bincount(cells, values)[seen]

    weights, weight = fitted.response.weights, total(fitted.weight).clip(min=1e-300)
    design_effect = total(weights.times(fitted.weight)) / weight if weights.are_equalising else 1.0
    by_year = {
        random.block: random.effects
        for random in part.estimate.random
        if {name, YEAR.text} <= {factor.column for factor in random.block.term.factors}
    }
    taken = total(fitted.weight * part.design.predictor(by_year)) / weight if by_year else 0.0
    # For a chance, a step on the odds is smaller by this factor on the chance itself.
    slope = weight / total(weights.times(fitted.expected)).clip(min=1e-300) if part.family.is_chance else 1.0
    level, year = np.divmod(seen, len(part.years))
    vessels = records.vessels_in(cells, len(counts))
    return pd.DataFrame(
        {
            "level": column.labels[level - 1].astype(str),
            "fishing_year": part.years[year],
            "records": counts[seen],
            "vessels": None if vessels is None else vessels[seen],
            "ratio": part.family.relative_catch(slope * total(fitted.score) / weight) * np.exp(slope * taken),
            "log_se": slope * np.sqrt(design_effect * part.estimate.dispersion / weight),
            "index": np.exp(part.index.log_value[year]),
            "predictor": total(fitted.predictor - fitted.offset) / counts[seen] - taken,
        }
    )


def _varied(part: Part, names: Sequence[str]) -> list[str]:
    columns = {name: part.design.records.columns.get(name) for name in names}
    return [name for name, column in columns.items() if isinstance(column, Category) and len(column.labels) > 1]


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
            areas = parts[-1].design.records.category(name)
            counts = pd.Series(
                np.bincount(areas.codes + 1, minlength=len(areas.labels) + 1)[1:], areas.labels.astype(str)
            )
            weights, shares = rates.mean() / rates.mean().sum(), counts[rates.columns] / len(areas)
            return name, change - change.mean(), float((weights**2 / shares).sum() - 1)
    return None
