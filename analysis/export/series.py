"""What `cpue export` was asked for, and the series that it chooses and checks."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from analysis.export.accepted import acceptance_behind, accepted_rows, as_accepted
from analysis.export.fitted import as_rate, has_periods, with_model_columns
from analysis.export.formats import BY_PERIOD, FORMATS, Request
from analysis.reading import refuse, require_known
from analysis.series_findings import OVERFLOW, advice_on_cvs, index_rows, refuse_infinite_cvs, require_series
from analysis.series_names import level_series, model_of
from analysis.series_stocks import of_species, of_stock
from analysis.standardisation.tables import LEVEL_INDEX, SHARED_ERROR, SUMMARY
from analysis.standardisation.wording import advised_column, advised_cvs, cv_advice
from analysis.stored import Reader
from warehouse.console import say, warn
from warehouse.errors import CpueError, listing, suggestion
from warehouse.findings import Finding, Years, caution
from warehouse.store.connection import Warehouse
from warehouse.store.results import standings

ANY_VALUES = ("lowestoft", "csv")  # these hold ages, zeros and years without a c.v.
SCALES = ("geometric", "mean", "rate")


@dataclass(frozen=True)
class Export:
    """What was asked for. The fields are the options of `cpue export`."""

    names: Sequence[str]
    format: str
    process_error: float
    vessel_cv: bool
    species: str | None
    age: int | None
    years: Sequence[int] | None
    exclude_years: Sequence[int]
    stock: str | None
    fleet: int
    month: float | None
    allow_stale: bool
    levels: Sequence[str] = ()
    scale: str | None = None  # None keeps each series as it is stored
    yearly: bool = False
    advised_cv: bool = False
    accepted: str | None = None

    @property
    def needs_months(self) -> bool:
        """Whether each row is written with the month of its own dates."""
        return self.format == "ss3" and self.month is None


def print_warnings(*findings: Finding) -> None:
    """Print the findings that are warnings, and pass over the notes."""
    for finding in findings:
        if finding.is_warning:
            warn(finding.sentence())


def _with_chosen_cv(reader: Reader, name: str, rows: pd.DataFrame, asked: Export) -> pd.DataFrame:
    """Says what the advised c.v. holds, and which c.v. is written."""
    cvs, written = rows.cv, "the regression c.v., since --advised-cv was not given."
    if asked.advised_cv:
        cvs = advised_cvs(rows)
        written = "the advised c.v." if advised_column(rows) == "advised_cv" else "that stand-in."
    elif asked.vessel_cv:
        cvs, written = rows.vessel_cv, "the vessel c.v., since --advised-cv was not given."
        if asked.format not in ANY_VALUES:
            time = "each period" if rows.period.notna().any() else "the year"
            remedy = f"It needs three known vessels in {time}. Give --advised-cv in place of --vessel-cv."
            refuse(rows[cvs.isna()], "has no vessel c.v.", remedy)
    if asked.format != "lowestoft" and (rows.kind == "cpue").all():  # a survey has no such errors to choose among
        shared = reader.results(rows.model.iloc[0])(SHARED_ERROR)
        say(f"{name}: {cv_advice(rows.rename(columns={'year': 'fishing_year'}), shared)} This export has {written}")
    return rows.assign(cv=cvs)


def _levels(reader: Reader, model: str) -> list[str]:
    return list(reader.results(model)(LEVEL_INDEX).level.unique())


def _names(reader: Reader, asked: Export) -> list[str]:
    """The series to write. `--level` acts on the models that have levels, so that a survey can go with them."""
    names = []
    for name in asked.names:
        levels = _levels(reader, name)
        names += [level_series(name, level) for level in asked.levels] if levels and asked.levels else [name]
        if levels and not asked.levels:
            say(f"{name} is written as its yearly index over all levels. --level gives one of: {listing(levels)}.")
    return names


def _all_rows(warehouse: Warehouse, name: str, allow_stale: bool) -> pd.DataFrame:
    """A series' rows of marts.abundance_index, unless there is no such series or its model is not current."""
    rows = index_rows(warehouse, [name])
    models = {model: own for model, own in standings(warehouse._con).items() if own.kind == "model"}
    is_level = name not in models and (rows.empty or rows.level.notna().any())
    model = model_of(name, models) if is_level else name
    if model in models and (standing := models[model]).status != "current" and not allow_stale:
        raise CpueError(f"{model} is {standing.status}. {standing.message} Run `cpue run`, or give --allow-stale.")
    require_series(warehouse, [name])
    # An older warehouse, not yet refreshed, lacks all but the last of these.
    wanted = ("survey", "year_basis", "season_start", "season_end", "period")
    lacking = [column for column in wanted if column not in rows]
    return rows.assign(**dict.fromkeys(lacking))


def _is_by_period(warehouse: Warehouse, reader: Reader, rows: pd.DataFrame, asked: Export) -> bool:
    """Whether a fitted series is written period by period."""
    name = rows.series.iloc[0]
    if asked.yearly or not has_periods(reader, rows):
        return False
    if asked.format not in BY_PERIOD:
        say(f"{asked.format} takes one value a year, so {name} is written as its mean over the periods.")
        return False
    if asked.format == "ss3" and asked.month is not None:
        raise CpueError(f"--month would give every period of {name} the same time. Leave it out, or give --yearly.")
    if asked.format != "csv" and (rows.year_basis != "fishing").any() and _head_start(warehouse):
        raise CpueError(
            f"The periods of {name} count from the start of the fishing year, and its survey's years may not. Set "
            'year_basis = "fishing" for the survey, or give --yearly.'
        )
    return True


def _scaled(rows: pd.DataFrame, scale: str) -> pd.DataFrame:
    """With a geometric or an arithmetic mean of 1. A series that has that already keeps every digit."""
    if scale == "geometric":
        refuse(rows[rows.value <= 0], "is zero or negative", "It has no geometric mean: give --scale mean.")
    mean = np.exp(np.log(rows.value).mean()) if scale == "geometric" else rows.value.mean()
    if not mean > 0:
        raise CpueError(f"{rows.series.iloc[0]} has a mean of {mean:g}, so cannot be scaled to 1.")
    return rows if abs(mean - 1) < 1e-12 else rows.assign(value=rows.value / mean)


def _series(warehouse: Warehouse, reader: Reader, name: str, asked: Export) -> pd.DataFrame:
    accepted = acceptance_behind(reader.con, name)
    rows = accepted_rows(reader, accepted, name) if accepted else _all_rows(warehouse, name, asked.allow_stale)
    rows = of_species(rows, asked.species and asked.species.upper())
    rows = of_stock(rows, asked.stock and asked.stock.upper(), "Give --stock.")
    if is_fitted := (rows.origin == "fitted").all():
        rows = with_model_columns(reader, rows, _is_by_period(warehouse, reader, rows, asked))
    if asked.scale == "rate":
        rows = as_rate(reader, rows)
        say(f"{name} is written as {rows.unit.iloc[0]}.")
    if asked.years:
        rows = rows[rows.year.between(asked.years[0], asked.years[1])]
    rows = rows[~rows.year.isin(asked.exclude_years)]
    if len(rows) and is_fitted:
        rows = _with_chosen_cv(reader, name, rows, asked)
    if rows.species.nunique() > 1:
        held = listing(sorted(rows.species.dropna().unique()))
        raise CpueError(f"{name} holds several species: {held}. Give --species.")
    rows = rows if asked.age is None else rows[rows.age.isin([asked.age])]
    if rows.empty:
        raise CpueError(f"{name} has no values at that age or in those years.")
    refuse(rows[rows.duplicated(["year", "age", "period"])], "has more than one value", "Keep one for each year.")
    if asked.format not in ANY_VALUES:
        if rows.age.nunique(dropna=False) > 1:
            raise CpueError(f"{name} is an index at age, and {asked.format} takes one value a year. Give --age.")
        advice = "A lognormal likelihood cannot take that: give --exclude-years."
        refuse(rows[rows.value <= 0], "is zero or negative", advice)
        refuse_infinite_cvs(rows)
        if rows.cv.isna().all() and asked.process_error:
            found = f"{name} has no c.v.s of its own, so the process error stands for the whole of its error."
            print_warnings(caution("process_error_only", found))
            if asked.format in ("casal", "casal2"):
                raise CpueError(
                    f"{asked.format} needs a sampling c.v. for {name}. Load one, as in constants = {{ cv = 0.2 }}."
                )
            rows = rows.assign(cv=0.0)
        else:
            refuse(rows[rows.cv.isna() & (rows.origin == "fitted")], "has no c.v.", advice_on_cvs("fitted"))
            refuse(rows[~(rows.cv > 0)], "has no c.v. above zero", "Load one, as in constants = { cv = 0.2 }.")
    rows = rows.reset_index(drop=True)
    return _scaled(rows, asked.scale) if asked.scale in ("geometric", "mean") else rows


def _counted(warehouse: Warehouse, series: dict[str, pd.DataFrame]) -> list[str]:
    """The series that were fitted to numbers of fish."""
    reader = Reader(warehouse._con)
    models = {name: rows.model.iloc[0] for name, rows in series.items() if rows.model.notna().any()}
    return [name for name, model in models.items() if reader.results(model)(SUMMARY).measure.isin(["number"]).any()]


def _catch_years(warehouse: Warehouse, asked: Export) -> list[int]:
    if asked.years or asked.format != "jabba":
        return list(asked.years or ())
    catches = warehouse.table("marts.annual_catch").drop_null("catch_t")
    spans = catches.group_by("stock").aggregate(first=catches.year.min(), last=catches.year.max()).to_pandas()
    if asked.stock:
        require_known([asked.stock.upper()], spans.stock, "annual catch for stock")
        spans = spans[spans.stock == asked.stock.upper()]
    if len(spans) > 1:
        raise CpueError(f"JABBA's tables are padded to the catch years. Give --stock: {listing(sorted(spans.stock))}.")
    if spans.empty:
        found = "no annual_catch is loaded, so the tables are not padded to the catch years."
        print_warnings(caution("no_catch_years", found, remedy="Give --years FIRST LAST."))
    return spans[["first", "last"]].to_numpy().ravel().tolist()


def _head_start(warehouse: Warehouse) -> float:
    """The share of a fishing year that has gone by New Year."""
    start_month = warehouse.table("config.setting").fishing_year_start_month.to_pandas().item()
    return float((13 - start_month) % 12 / 12)


def _is_timed_by_calendar(rows: pd.DataFrame) -> pd.Series:
    """Which rows are of a dated survey that does not say whether it goes by calendar or fishing years."""
    return (rows.origin != "loaded") & rows.year_basis.isna() & rows.season_start.notna()


def _on_one_clock(warehouse: Warehouse, series: dict[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """A survey that lies in the fishing year of its own number is timed from the start of that year."""
    head_start, timed = _head_start(warehouse), dict(series)
    for name, rows in series.items():
        is_open = _is_timed_by_calendar(rows)
        middles = (rows.season_start[is_open] + rows.season_end[is_open]) / 2
        if head_start and is_open.any() and middles.median() + head_start < 1:
            say(f"{name} is timed from the start of the fishing year. Its `year_basis` can change that.")
            shift = is_open * head_start
            timed[name] = rows.assign(
                season_start=rows.season_start + shift, season_end=rows.season_end + shift, year_basis="fishing"
            )
    return timed


def months_outside_year(warehouse: Warehouse, series: dict[str, pd.DataFrame]) -> Iterator[Finding]:
    """Series whose own dates give no month of the year that they are written in."""
    for name, rows in series.items():
        middles = (rows.season_start.astype(float) + rows.season_end.astype(float)) / 2
        if _head_start(warehouse) and _is_timed_by_calendar(rows).any():
            yield caution(
                "calendar_month",
                f"{name} falls in the fishing year after that of its number, so is written in its calendar month.",
                remedy='If the model goes by fishing years, set year_basis = "fishing" for the survey.',
            )
        if len(outside := rows[(middles < 0) | (middles > 1)]):
            found = f"{name} was mostly outside its year in ", Years(list(outside.year))
            yield caution("month_outside_year", *found, ", so takes the nearest month within it.")


def check_options(asked: Export) -> None:
    """Raise for options that are wrong whatever the warehouse holds."""
    if asked.format not in FORMATS:
        raise CpueError(f"There is no export format '{asked.format}'. {suggestion(asked.format, FORMATS)}")
    if not asked.names:
        raise CpueError("Name a model, survey or loaded series to export.")
    if asked.scale not in (None, *SCALES):
        raise CpueError(f"There is no scale '{asked.scale}'. {suggestion(str(asked.scale), SCALES)}")
    if asked.advised_cv and asked.vessel_cv:
        raise CpueError("Give --advised-cv or --vessel-cv, not both. The advised c.v. already holds the vessel c.v.")
    if not 0 <= asked.process_error < OVERFLOW:
        raise CpueError("--process-error is a c.v., such as 0.2.")
    if asked.process_error and asked.format == "lowestoft":
        raise CpueError("The lowestoft layout holds no errors, so --process-error has no place in it.")
    if asked.format == "ss3" and asked.month is not None and not 1 <= asked.month <= 12.99:
        raise CpueError(f"Stock Synthesis takes a --month from 1 to 12.99, not {asked.month:g}.")
    if asked.format == "ss3" and asked.fleet < 1:
        raise CpueError(f"Stock Synthesis numbers its fleets from 1, so --fleet cannot be {asked.fleet}.")


def chosen_series(warehouse: Warehouse, asked: Export) -> dict[str, pd.DataFrame]:
    """The rows to write of each series, by its name. Raises for any that the format cannot take."""
    reader = Reader(warehouse._con)
    if asked.accepted is not None:
        asked = replace(asked, names=as_accepted(reader.con, asked.names, asked.accepted))
    names = _names(reader, asked)
    series = {name: _series(warehouse, reader, name, asked) for name in names}
    if asked.levels and names == list(asked.names):
        raise CpueError(f"--level is for a model with `by`, and there is none among: {listing(names)}.")
    return series


def request_for(warehouse: Warehouse, series: dict[str, pd.DataFrame], asked: Export) -> Request:
    """The series with all else that a format needs to lay them out."""
    is_by_fishing_year = any((rows.year_basis == "fishing").any() for rows in series.values())
    if asked.needs_months or (asked.format in ("spict", "lowestoft") and is_by_fishing_year):
        series = _on_one_clock(warehouse, series)
    counted, years = _counted(warehouse, series), _catch_years(warehouse, asked)
    return Request(series, asked.process_error, years, asked.fleet, asked.month, counted)
