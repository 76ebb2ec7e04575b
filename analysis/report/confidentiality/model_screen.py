"""What is published of a model: relative figures only, and none for a level that too few vessels fished.

Any one absolute rate would turn the index, or a vessel's effect, into that year's or that vessel's own catch rate.
"""

from functools import cache

import numpy as np
import pandas as pd

from analysis.frames import each_group
from analysis.report.confidentiality.levels import Support, cell_of, factors_of
from analysis.report.confidentiality.rounding import step_for, to_step
from analysis.report.confidentiality.within_vessels import with_unnamed_effects
from analysis.standardisation import tables
from analysis.standardisation.charts.residuals import SCALE_WITHHELD
from analysis.standardisation.fitters.families import family_of
from analysis.standardisation.terms import is_time_text
from analysis.standardisation.wording import PARTS, term_words
from warehouse.store.schema import Table

ModelFrames = dict[Table, pd.DataFrame]
BY_LEVEL = (tables.TERM_EFFECT, tables.RANDOM_EFFECT, tables.COEFFICIENT, tables.TERM_DISTRIBUTION)
BY_TIME = (tables.SPLIT_INDEX, tables.LEVEL_INDEX)


def _open_rows(frames: ModelFrames, supports: dict[str, Support]) -> dict[Table, pd.Series]:
    """Which rows may be shown. A vessel's own relative effect always may, under its anonymous label."""
    open_levels = cache(lambda part, term: supports[part].open_levels(term))
    found = {}
    for table in BY_LEVEL:
        is_open = pd.Series(False, frames[table].index)
        for (part, term), rows in each_group(frames[table], ["part", "term"]):
            if [factor.column for factor in factors_of(term)] == ["vessel_id"]:
                is_open[rows.index] = True
            elif table is tables.COEFFICIENT and term != "fishing_year" and is_time_text(term):
                continue  # the indices by level and period stand for these, with their thin times withheld
            elif table is tables.TERM_DISTRIBUTION and len(factors_of(term)) > 1:
                # A year's cells may be a map, and so must not show where one vessel went.
                is_open[rows.index] = supports[part].open_in_years(term, rows)
            elif term != "intercept":
                cells, levels = open_levels(part, term), rows.level.fillna("")
                enough = (cell_of(levels, term, cells) if table is tables.COEFFICIENT else levels).isin(cells)
                # Coefficients are differences from the reference level, so would give a withheld one away.
                if table is not tables.COEFFICIENT or enough.all() or enough[~rows.is_estimated].all():
                    is_open[rows.index] = enough
        found[table] = is_open
    return found


def _without_thin_levels(frames: ModelFrames, supports: dict[str, Support]) -> ModelFrames:
    is_open = _open_rows(frames, supports)
    screened = {table: frames[table][is_open[table]] for table in BY_LEVEL}
    # A term's effects sum to zero, and its influence is their mean in each year. Either would give back one that is
    # missing, so the rest are centred afresh and the influence is coarsened.
    for table in (tables.TERM_EFFECT, tables.RANDOM_EFFECT):
        effects = screened[table] = screened[table].copy()
        thin = frames[table][~is_open[table]]
        for part, term in thin[["part", "term"]].drop_duplicates().itertuples(index=False):
            own = effects[(effects.part == part) & (effects.term == term)]
            if len(own):
                effects.loc[own.index, "effect"] -= np.average(own.effect, weights=own.get("records"))
    thin_terms = {term for table in BY_LEVEL for term in frames[table].term[~is_open[table]]}
    for table, places in ((tables.INFLUENCE, {"influence": 2}), (tables.INFLUENCE_SUMMARY, {"overall": 3, "trend": 3})):
        rows = frames[table]
        screened[table] = rows.assign(
            **{name: rows[name].mask(rows.term.isin(thin_terms), rows[name].round(n)) for name, n in places.items()}
        )
    return screened


def _plain_rates(rows: pd.DataFrame, years: pd.DataFrame, is_sum: bool) -> pd.Series:
    """A series of unstandardised rates, rescaled to the years that are shown.

    Times the records, an arithmetic mean is in proportion to the catch, so it is rounded as coarsely as the catch is.
    """
    years = years.reindex(rows.fishing_year).set_axis(rows.index)
    value = rows.value.where(years.is_shown.isin([True]))
    value = value / np.exp(np.log(value[value > 0]).mean())
    return to_step(value, step_for(value * (years.at_stake / years.total).fillna(0), 0.001)) if is_sum else value


def _unstandardised(frames: ModelFrames, supports: dict[str, Support]) -> ModelFrames:
    plain, steps = frames[tables.UNSTANDARDISED].copy(), frames[tables.STEP_INDEX].copy()
    years = {part: support.years() for part, support in supports.items()}
    with_catches = next(years[part] for part in years if part != "binomial" or len(years) == 1)
    for series, rows in plain.groupby("series"):
        plain.loc[rows.index, "value"] = _plain_rates(rows, with_catches, series != "geometric_mean")
    # With year as its only term, a model gives the unstandardised rate again.
    for part, name in frames[tables.SUMMARY][["part", "family"]].itertuples(index=False):
        rows = steps[(steps.part == part) & (steps.step == 1) & steps.term.map(is_time_text).astype(bool)]
        if len(rows):
            family = family_of(name, None)
            steps.loc[rows.index, "value"] = _plain_rates(rows, years[part], not (family.is_logged or family.is_chance))
    return {tables.UNSTANDARDISED: plain, tables.STEP_INDEX: steps}


def _stress_indices(frames: ModelFrames, supports: dict[str, Support]) -> pd.DataFrame:
    """With few terms, the index of the mean catches is close to the arithmetic mean, so it is screened as that is."""
    indices = frames[tables.STRESS_INDEX].copy()
    if len(rows := indices[indices.test == "mean catches"]):
        indices.loc[rows.index, "value"] = _plain_rates(rows, supports["positive"].years(), is_sum=True)
    return indices


def _relative_lengths(lengths: pd.DataFrame, support: Support) -> pd.DataFrame:
    if len(lengths):
        lengths = lengths[support.open_lengths(lengths.measure.iloc[0], lengths["length"])]
    mean = (lengths.catch_rate * lengths.records).sum() / max(lengths.records.sum(), 1)
    return lengths.assign(catch_rate=lengths.catch_rate / mean).rename(columns={"catch_rate": "relative_rate"})


def _maps(frames: ModelFrames, least: int) -> ModelFrames:
    """The spatial tables without the squares that too few vessels ever fished, which would show where one goes.

    A square that nobody fished is left off too: its density may be all from such a neighbour, and it would outline the
    gap. In a year when nobody fished a square that is shown, its density is from its neighbours and its other years.
    """
    density, residuals = frames[tables.DENSITY_MAP], frames[tables.RESIDUAL_MAP]
    density = density[density.vessels_ever.fillna(0) >= least]
    is_open = (density.vessels.fillna(0) >= least) | (density.records == 0)
    # The squares add up to the index, so exact figures would give back one that is withheld.
    relative = density.relative_density.where(is_open).map(lambda value: float(f"{value:.2g}"), na_action="ignore")
    return {
        tables.AREA_INDEX: frames[tables.AREA_INDEX].assign(total=np.nan),
        tables.DENSITY_MAP: density.assign(density=np.nan, relative_density=relative),
        tables.RESIDUAL_MAP: residuals[residuals.vessels.fillna(0) >= least],
    }


def with_one_more(rows: pd.DataFrame, is_open: pd.Series, keys: list[str]) -> pd.Series:
    """Which rows are open once each group that withholds any also withholds its thinnest open one."""
    groups = rows.fillna({"level": ""}).groupby(keys).ngroup()
    beside_withheld = rows[is_open & groups.isin(groups[~is_open])]
    return is_open & ~rows.index.isin(beside_withheld.records.groupby(groups).idxmin())


def open_levels(levels: pd.DataFrame, least: int) -> pd.Series:
    """Which of a model's rows of results.level_index may be shown.

    The levels add up to the yearly index, which would give back a lone one that is withheld. So another goes with it.
    """
    return with_one_more(levels, levels.vessels.fillna(0) >= least, ["fishing_year"])


def _recentred(rows: pd.DataFrame, is_open: pd.Series) -> pd.DataFrame:
    """The open rows. A level's values have a geometric mean of 1, so if any goes the rest are centred and rounded."""
    if is_open.all():
        return rows
    rows, values = rows[is_open], ["value", "lower_95", "upper_95"]
    scale = np.exp(rows.value.astype(float).apply(np.log).groupby(rows.level.fillna("")).transform("mean"))
    return rows.assign(**{name: (rows[name].astype(float) / scale).round(2) for name in values})


def _series(frames: ModelFrames, least: int) -> ModelFrames:
    """The indices by level and period, without the times at which too few vessels caught anything."""
    levels, times = frames[tables.LEVEL_INDEX], frames[tables.SPLIT_INDEX]
    of_levels, of_times = open_levels(levels, least), pd.Series(True, times.index)
    if times.period.notna().any():
        of_times = with_one_more(times, times.vessels.fillna(0) >= least, ["level", "fishing_year"])
    shown = pd.MultiIndex.from_frame(levels[of_levels][["level", "fishing_year"]])
    of_times &= times.level.isna() | pd.MultiIndex.from_frame(times[["level", "fishing_year"]]).isin(shown)
    return {tables.LEVEL_INDEX: _recentred(levels, of_levels), tables.SPLIT_INDEX: _recentred(times, of_times)}


def screen_model(frames: ModelFrames, supports: dict[str, Support]) -> ModelFrames:
    """A model's tables as they may be published. `supports` has the records of each part."""
    screened = frames | _without_thin_levels(frames, supports) | _unstandardised(frames, supports)
    screened[tables.TERM_EFFECT] = screened[tables.TERM_EFFECT].assign(
        expected=np.nan, lower_95=np.nan, upper_95=np.nan
    )
    screened[tables.RANDOM_EFFECT] = with_unnamed_effects(screened[tables.RANDOM_EFFECT], frames[tables.RANDOM_EFFECT])
    widest = supports.get("binomial") or next(iter(supports.values()))
    screened[tables.TOW_LENGTH] = _relative_lengths(frames[tables.TOW_LENGTH], widest)
    # A variant differs from the index by one vessel or a few records, whose rates an exact difference would give.
    screened[tables.STRESS_INDEX] = _stress_indices(frames, supports).round({"value": 2})
    screened[tables.STRESS_TEST] = frames[tables.STRESS_TEST].round({"largest_change": 2, "trend_change": 2})
    shown, groups = screened[tables.TERM_EFFECT][["part", "term", "level"]], frames[tables.AREA_GROUP]
    screened[tables.AREA_GROUP] = groups.merge(shown) if len(groups) else groups
    screened |= _maps(frames, widest.min_vessels)
    screened |= _series(frames, widest.min_vessels)
    screened |= {table: screened[table].assign(rate=np.nan) for table in (tables.CPUE_INDEX, *BY_TIME)}
    screened[tables.RESIDUAL] = frames[tables.RESIDUAL].assign(**{SCALE_WITHHELD: True})
    return screened


def levels_withheld(whole: ModelFrames, screened: ModelFrames) -> list[str]:
    """For each term that lost any, how many of its levels are not shown."""
    found = []
    for table in (tables.TERM_EFFECT, tables.RANDOM_EFFECT):
        shown = screened[table].groupby(["part", "term"]).size()
        for (part, term), rows in each_group(whole[table], ["part", "term"]):
            count = len(rows)
            if gone := count - shown.get((part, term), 0):
                where = f" in {PARTS[part]}" if len(whole[tables.SUMMARY]) > 1 else ""
                found.append(f"{gone:,} of {count:,} for {term_words(term)}{where}")
    count = len(whole[tables.SPLIT_INDEX])
    if gone := count - len(screened[tables.SPLIT_INDEX]):
        found.append(f"{gone:,} of {count:,} values of the index by level or period")
    return found
