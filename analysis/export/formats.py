"""Each program's layout. Every function takes checked series and returns the text of its files, by their endings."""

import re
import unicodedata
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from analysis.report.files import as_text
from warehouse.errors import CpueError

BY_PERIOD = ("casal2", "ss3", "spict", "csv")  # the other formats take one value a year


@dataclass(frozen=True)
class Request:
    series: dict[str, pd.DataFrame]  # year, period, age, value, cv, season_start and season_end, in order
    process_cv: float
    catch_years: Sequence[int]
    fleet: int
    month: float | None  # for every row, in place of each one's own
    counted: Collection[str] = ()  # the series that index numbers of fish, not biomass
    origins: Mapping[str, str] = field(default_factory=dict)  # what each series came from, in words

    def cv(self, rows: pd.DataFrame) -> pd.Series:
        """With the process error added as squares, for programs that have no place of their own for it."""
        return pd.Series(np.hypot(rows.cv, self.process_cv), rows.index)

    def log_se(self, rows: pd.DataFrame) -> pd.Series:
        return np.sqrt(np.log1p(self.cv(rows) ** 2))

    def is_biomass(self, rows: pd.DataFrame) -> bool:
        return rows.series.iloc[0] not in self.counted

    def origin(self, rows: pd.DataFrame) -> str:
        """On one line, with no character that could end a comment or begin a command in any of the programs."""
        return re.sub(r"[^A-Za-z0-9 .,:_-]", "_", _ascii(self.origins.get(rows.series.iloc[0], "")))

    def origin_comment(self, rows: pd.DataFrame, subject: str = "This") -> str:
        return f"# {subject} is from {origin}.\n" if (origin := self.origin(rows)) else ""

    def labelled(self) -> dict[str, pd.DataFrame]:
        """By names that cannot be taken for commands or comments."""
        plain = map(_ascii, self.series)
        labels = [re.sub(r"[^A-Za-z0-9_]+", "_", name).strip("_") for name in plain]
        labels = [label if label[:1].isalpha() else f"index_{label}" for label in labels]
        if len({label.lower() for label in labels}) < len(labels):
            labels = [f"{label}_{place}" for place, label in enumerate(labels, 1)]  # as for the levels <200 and >200
        return dict(zip(labels, self.series.values(), strict=True))


def _ascii(text: str) -> str:
    return unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()


def _unit(rows: pd.DataFrame) -> str:
    """Of a series that is written as a rate, in plain letters on one line. It is empty for any other."""
    return " ".join(_ascii(rows.unit.iloc[0]).split()) if "unit" in rows else ""


def _unit_comment(rows: pd.DataFrame, subject: str = "The index") -> str:
    return f"# {subject} is given as {unit}.\n" if (unit := _unit(rows)) else ""


def periods_a_year(rows: pd.DataFrame) -> int:
    """How many periods a series divides its year into, whether or not each has values. 1 for a yearly one."""
    return 1 if rows.period.isna().all() else round(1 / (rows.season_end - rows.season_start).iloc[0])


def _lines(rows: Iterable[Iterable[object]]) -> str:
    return "".join(" ".join(f"{x:.10g}" if isinstance(x, float) else str(x) for x in row) + "\n" for row in rows)


def _csv(frame: pd.DataFrame, missing: str = "NA") -> str:
    return frame.to_csv(index=False, na_rep=missing, lineterminator="\n")


def _each_period_apart(request: Request) -> Request:
    """With a series for each period, named for it."""
    series = []
    for name, rows in request.series.items():
        periods = [(f"{name} {own.period_name.iloc[0]}", own) for _, own in rows.groupby("period")]
        series += periods or [(name, rows)]
    if len(dict(series)) < len(series):
        raise CpueError("One of these series has the name of another's period. Export them apart.")
    return replace(request, series=dict(series))


def _time_step(rows: pd.DataFrame) -> tuple[str, str]:
    """The placeholder for an observation's time step, and for a period a comment that says when it is."""
    first = rows.iloc[0]
    if pd.isna(first.period):
        return "TIME_STEP", ""
    months = f" ({first.months})" if pd.notna(first.months) else ""
    when = f"from {first.season_start:.4g} to {first.season_end:.4g} of the fishing year"
    return (
        f"TIME_STEP_{first.period_name.upper().replace(' ', '_')}",
        f"# This is {first.period_name}{months}, {when}.\n",
    )


def casal2(request: Request) -> dict[str, str]:
    """An observation has one time step and one value a year, so each period is one.

    Each has its own catchability, since Casal2 works out a nuisance q from one observation at a time.
    """
    blocks = [
        f"@catchability {name}_q\ntype nuisance\nlower_bound 1e-10\nupper_bound 1e10\n\n"
        f"{request.origin_comment(rows)}"
        f"@observation {name}\ntype {'biomass' if request.is_biomass(rows) else 'abundance'}\n"
        f"{_unit_comment(rows)}{when}# Put your model's own labels on the next three lines.\n"
        f"time_step {step}\ncategories CATEGORY\nselectivities SELECTIVITY\n"
        f"catchability {name}_q\nlikelihood lognormal\n"
        + _lines([["years", *rows.year], ["process_error", request.process_cv], ["table obs"]])
        + _lines(zip(rows.year, rows.value, rows.cv, strict=True))
        + "end_table\n"
        for name, rows in _each_period_apart(request).labelled().items()
        for step, when in [_time_step(rows)]
    ]
    return {".csl2": "\n".join(blocks)}


def casal(request: Request) -> dict[str, str]:
    blocks = [
        f"@relative_abundance {name}\n{request.origin_comment(rows)}{_unit_comment(rows)}"
        f"biomass {request.is_biomass(rows)}\nq {name}_q\n"
        + _lines([["years", *rows.year]])
        + "# Put your model's own step and ogive on the next two lines.\nstep 1\nogive SELECTIVITY\n"
        + _lines(zip(rows.year, rows.value, strict=True))
        + _lines((f"cv_{year}", cv) for year, cv in zip(rows.year, rows.cv, strict=True))
        + _lines([["dist lognormal"], ["cv_process_error", request.process_cv]])
        for name, rows in request.labelled().items()
    ]
    return {".csl": "\n".join(blocks)}


def _months(rows: pd.DataFrame, given: float | None) -> pd.Series:
    """The middle of each row's season, as Stock Synthesis counts: 1.0 starts the model's year, and 7.0 is half way."""
    if given:
        return pd.Series(given, rows.index)
    start, end = _season(rows)
    return (1 + 12 * (start + end) / 2).round(2).clip(1, 12.99)


def ss3(request: Request) -> dict[str, str]:
    rows = [
        (year, month, fleet, value, error)
        for fleet, own in enumerate(request.series.values(), request.fleet)
        for year, month, value, error in zip(
            own.year, _months(own, request.month), own.value, request.log_se(own), strict=True
        )
    ]
    notes, heading = "", "#_year month fleet obs log_se"
    for fleet, own in enumerate(request.series.values(), request.fleet):
        # On the heading's line, since a script that reads the file may skip a fixed number of lines.
        heading = f"{heading} {request.origin_comment(own, f'Fleet {fleet}')}".rstrip()
        if not request.is_biomass(own):
            notes += f"# Fleet {fleet} is an index of numbers of fish, so its units are 0.\n"
        if (count := periods_a_year(own)) > 1:
            notes += f"# Fleet {fleet} has {count} periods a year. Each needs a season or subseason of its own.\n"
        notes += _unit_comment(own, f"Fleet {fleet}")
    return {".ss": f"{notes}{heading}\n" + _lines([*rows, (-9999, 0, 0, 0, 0)])}


def jabba(request: Request) -> dict[str, str]:
    seen = [*request.catch_years, *(year for rows in request.series.values() for year in rows.year)]
    years = pd.Index(range(min(seen), max(seen) + 1), name="year")
    if request.catch_years and len(years) > max(request.catch_years) - min(request.catch_years) + 1:
        raise CpueError(
            f"JABBA needs its indices on the catch years, {min(request.catch_years)} to {max(request.catch_years)}, "
            "and an index runs past them. Give --years FIRST LAST to say which years to write."
        )

    def table(column: Callable[[pd.DataFrame], pd.Series]) -> str:
        wide = {name: column(rows).set_axis(rows.year) for name, rows in request.labelled().items()}
        return _csv(pd.DataFrame(wide).reindex(years).reset_index())

    return {"_cpue.csv": table(lambda rows: rows.value), "_se.csv": table(request.log_se)}


def _season(rows: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
    """A year with no season takes the series' usual one, and a series with none takes the whole year."""
    start, end = rows.season_start.astype(float), rows.season_end.astype(float)
    if start.isna().all():
        return start.fillna(0), end.fillna(1)
    return start.fillna(start.median()), end.fillna(end.median())


def _fleet_name(name: str) -> str:
    """SAM finds a fleet by its first letter, which has to be one of A to Z."""
    label = " ".join(name.replace("#", " ").split())
    return label[0].upper() + label[1:] if re.match(r"[A-Za-z]", label) else f"Fleet {label}".strip()


def spict(request: Request) -> dict[str, str]:
    columns: dict[str, pd.Series] = {}
    longest = max(map(len, request.series.values()))
    for number, rows in enumerate(request.series.values(), 1):
        suffix = str(number) if len(request.series) > 1 else ""
        log_se, (start, end) = request.log_se(rows), _season(rows)
        columns |= {f"timeI{suffix}": (rows.year + (start + end) / 2).round(4), f"obsI{suffix}": rows.value}
        # check.inp drops the rows that pad a shorter series, but first stops at any NA among the factors.
        columns[f"stdevfacI{suffix}"] = (log_se / log_se.mean()).reindex(range(longest), fill_value=1.0)
    return {".csv": _csv(pd.DataFrame(columns))}


def lowestoft(request: Request) -> dict[str, str]:
    if len(set(map(_fleet_name, request.series))) < len(request.series):
        raise CpueError("Two of these series would have the same fleet name. Export them apart.")
    units = ", then ".join(filter(None, map(_unit, request.series.values())))
    origins = ", then ".join(filter(None, map(request.origin, request.series.values())))
    title = "Indices from cpue" + f", as {units}" * bool(units) + f": {origins}" * bool(origins)
    lines: list[Iterable[object]] = [[title], [100 + len(request.series)]]
    for name, rows in request.series.items():
        ages = rows.age.fillna(-1).astype(int)
        if ages.min() < 0 <= ages.max():
            raise CpueError(f"{name} has values both with and without ages. Choose one with --age.")
        grid = rows.assign(age=ages).pivot(index="year", columns="age", values="value")
        grid = grid.reindex(
            index=range(rows.year.min(), rows.year.max() + 1), columns=range(ages.min(), ages.max() + 1)
        )
        season = [round(float(np.clip(shares.median(), 0, 1)), 4) for shares in _season(rows)]
        lines += [[_fleet_name(name)], grid.index[[0, -1]], [1, 1, *season], grid.columns[[0, -1]]]
        lines += [[1, *("NA" if np.isnan(x) else repr(x) for x in row)] for row in grid.to_numpy(float).tolist()]
    return {".dat": _lines(lines)}


def plain_csv(request: Request) -> dict[str, str]:
    frames = [rows.assign(cv=request.cv(rows), log_se=request.log_se(rows)) for rows in request.series.values()]
    table = pd.concat(frames, ignore_index=True).astype({"age": "Int64", "period": "Int64"})
    table = table.assign(**{name: table[name].map(as_text) for name in ("series", "species", "level")})
    columns = ["series", "kind", "species", "age", "year", "value", "cv", "log_se"]
    if table[["level", "period"]].notna().any(axis=None):
        columns += ["level", "period", "season_start", "season_end"]
    return {".csv": _csv(table[columns + ["unit"] * ("unit" in table)], missing="")}


FORMATS: dict[str, Callable[[Request], dict[str, str]]] = {
    "casal2": casal2,
    "casal": casal,
    "ss3": ss3,
    "jabba": jabba,
    "spict": spict,
    "lowestoft": lowestoft,
    "csv": plain_csv,
}
