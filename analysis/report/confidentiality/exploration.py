"""The tables that describe a fishery's effort, covariates, species and grounds, as they may be published.

Each is a sum of records, withheld and rounded by the rules in rounding.py, or else a quartile. A quartile is one
record's value, so it is rounded, and is given only if enough vessels have values that round to it.
"""

from dataclasses import dataclass
from functools import cached_property

import ibis
import pandas as pd
from ibis import _

from analysis.report.confidentiality.catches import cell_corners
from analysis.report.confidentiality.rounding import exposure, protect, record_catch, step_for, to_step
from analysis.report.confidentiality.screen import THE_LOGBOOKS, Screen
from analysis.stored import Reader

QUARTILES = ["lower_quartile", "median", "upper_quartile"]
# A covariate's step is at least one of these shares of the span from its lowest quartile in any year to its highest:
# the first at which enough of its quartiles can be shown. A vessel's length, say, needs a coarse one.
QUARTILE_STEPS, ENOUGH_SHOWN = (0.04, 0.15, 0.35), 0.85
LEAST_EFFORT_STEP = 0.001  # effort in the user's own units may be a small number
# Where and when someone fished is not withheld, and the table of catch by year gives these columns' records.
WHERE_AND_WHEN = ("month", "stat_area", "subarea", "target_species", "method", "form_type")
PLACE_AND_TIME = ("start_latitude", "start_longitude", "start_hour", "is_night", "soi")
# A covariate describes the vessel if this share of the records have the commonest value of their vessel and year.
NEARLY_CONSTANT = 0.9
CATCH_COLUMNS = {
    *("catch_kg", "catch_count", "total_catch_kg", "catch_below_top_kg", "catch_below_top_count"),
    *("least_listed_kg", "effective_hooks"),
}


def _in_order(rows: pd.DataFrame, *keys: str) -> pd.DataFrame:
    return rows.sort_values(list(keys), ignore_index=True)


@dataclass(frozen=True)
class Exploration:
    """One fishery's tables. `screen` is that fishery's own."""

    reader: Reader
    screen: Screen
    fishery: str

    @property
    def is_screened(self) -> bool:
        return self.screen.min_vessels > 1

    def _own(self, table: str) -> ibis.Table:
        return self.reader.table(table).filter(_.fishery == self.fishery, _.fishing_year.notnull()).drop("fishery")

    def _values(self, covariates: pd.Series) -> ibis.Table:
        """A row for each record and each of these covariates."""
        return self._own("intermediate.int_covariate_value").filter(_.covariate.isin(list(covariates.unique())))

    def _protected(self, rows: pd.DataFrame, column: str, records: ibis.Table, keys: list[str]) -> pd.DataFrame:
        """The rows with a column of sums screened. `records` are those summed, each with its amount in `caught`."""
        if not self.is_screened or rows.empty:
            return rows.assign(**{column: rows[column].where(rows.vessels >= self.screen.min_vessels)})
        return protect(rows, column, exposure(self.reader, records, keys, self.screen.min_vessels))

    def effort(self) -> pd.DataFrame:
        """The total of each measure of effort in each year. Numbers of records are neither withheld nor rounded."""
        rows = _in_order(self.reader.frame(self._own("marts.effort_by_year")), "measure", "fishing_year")
        counts, sums = rows[rows.measure == "records"], rows[rows.measure != "records"]
        tows = sums[sums.measure == "effort_count"]
        if tows.total.eq(tows.records).all():  # each record is one tow or set
            sums = sums.drop(tows.index)
        if self.is_screened and len(sums):
            records = self._values(sums.measure).mutate(measure=_.covariate, caught=_.number)
            exposed = exposure(self.reader, records, ["fishing_year", "measure"], self.screen.min_vessels)
            sums = protect(sums, "total", exposed, LEAST_EFFORT_STEP)
        else:
            sums = sums.assign(total=sums.total.where(sums.vessels >= self.screen.min_vessels))
        return pd.concat([counts, sums], ignore_index=True)

    def _shared_by_enough(self, rows: pd.DataFrame) -> pd.DataFrame:
        """For rounded quartiles, whether enough vessels had a value within half a step of each in its year."""
        keys, values = ["fishing_year", "covariate"], self._values(rows.covariate)
        steps = rows.groupby("covariate").rounded_to.first()
        step = values.covariate.cases(*((name, float(size)) for name, size in steps.items())).cast("float64")
        counted = values.aggregate(
            by=[*keys, (values.number / step + 0.5 + 1e-9).floor().name("steps")], vessels=values.vessel_id.nunique()
        )
        enough = self.reader.frame(counted.filter(_.vessels >= self.screen.min_vessels))
        shared = pd.MultiIndex.from_frame(enough[[*keys, "steps"]])
        found = {}
        for name in QUARTILES:
            wanted = rows[keys].assign(steps=(rows[name] / rows.rounded_to).round().astype("int64"))
            found[name] = pd.MultiIndex.from_frame(wanted).isin(shared)
        return pd.DataFrame(found, rows.index)

    @cached_property
    def _varying_numbers(self) -> pd.DataFrame:
        rows = self.reader.frame(self._own("marts.covariate_by_year"))
        by_covariate = rows.groupby("covariate")
        span = by_covariate.upper_quartile.transform("max") - by_covariate.lower_quartile.transform("min")
        return _in_order(rows.assign(span=span)[span > 0], "covariate", "fishing_year")

    @cached_property
    def _varying_categories(self) -> pd.DataFrame:
        rows = self.reader.frame(self._own("marts.category_by_year"))
        return rows[rows.groupby("covariate")["level"].transform("nunique") > 1]

    @cached_property
    def of_vessels(self) -> list[str]:
        """The covariates that are left out because they hardly vary within a vessel's year, as a flag does not.

        Each anonymous vessel's records by year are published. Yearly figures of such a covariate, however they are
        rounded, can then be solved for each vessel's value.
        """
        names = {*self._varying_numbers.covariate, *self._varying_categories.covariate}
        names -= {*WHERE_AND_WHEN, *PLACE_AND_TIME, *self.screen.report.public_covariates}
        if not self.screen.report.confidential or not names:
            return []
        keys = ["covariate", "vessel_id", "fishing_year"]
        values = self._values(pd.Series(sorted(names))).filter(_.vessel_id.notnull())
        counts = values.aggregate(by=[*keys, "number", "level"], alike=_.count())
        years = counts.aggregate(by=keys, commonest=_.alike.max(), records=_.alike.sum())
        shares = self.reader.frame(years.aggregate(by="covariate", share=_.commonest.sum() / _.records.sum()))
        return sorted(shares.covariate[shares.share >= NEARLY_CONSTANT])

    def quartiles(self) -> pd.DataFrame:
        """The quartiles in each year of each covariate that is a number, and varies."""
        rows = self._varying_numbers
        if not self.screen.report.confidential or rows.empty:
            return rows.drop(columns="span")
        private = [
            name for name in set(rows.covariate) if self._is_of_catch(name) or self.screen.identifies(name, True)
        ]
        rows = rows[~rows.covariate.isin([*private, *self.of_vessels])]
        done = [rows[:0]]
        for share in QUARTILE_STEPS:
            if len(rows):
                rounded = self._rounded(rows, share)
                shown = rounded[QUARTILES].notna().mean(axis="columns").groupby(rows.covariate).transform("mean")
                is_done = (shown >= ENOUGH_SHOWN) | (share == QUARTILE_STEPS[-1])
                done.append(rounded[is_done])
                rows = rows[~is_done]
        return pd.concat(done).drop(columns="span").sort_index()

    def _rounded(self, rows: pd.DataFrame, share: float) -> pd.DataFrame:
        """The quartiles rounded to this share of their `span`, without those that too few vessels then share."""
        step = step_for(rows.span, 1e-9, share)
        rows = rows.assign(**{name: to_step(rows[name], step) for name in QUARTILES}, rounded_to=step)
        if self.screen.min_vessels:
            rows[QUARTILES] = rows[QUARTILES].where(self._shared_by_enough(rows))
        return rows

    def _is_of_catch(self, covariate: str) -> bool:
        """Whether it is a variable that is made from a catch, and so might give a catch or an absolute rate."""
        return not CATCH_COLUMNS.isdisjoint(self.screen.variables.get(covariate, ()))

    def _numbered(self, rows: pd.DataFrame) -> pd.DataFrame:
        """The rows with the levels that may be people or vessels numbered, from the one with most records."""
        rows = rows.copy()
        for covariate, own in rows.groupby("covariate"):
            if self.screen.identifies(str(covariate)):
                names = own.groupby("level").records.sum().sort_values(ascending=False, kind="stable").index
                numbers = {name: f"#{n:0{len(str(len(names)))}d}" for n, name in enumerate(names, 1)}
                rows.loc[own.index, "level"] = own.level.map(numbers)
        return rows

    def shares(self) -> tuple[pd.DataFrame, int]:
        """Each level's share of each year's records, for the categories that vary, and how many are withheld.

        A rare level could tell whose an anonymous vessel is, by its years or its exact number of records. So those
        that are withheld have no row, and the others' records are rounded.
        """
        rows = self._varying_categories
        keys = ["covariate", "level", "fishing_year"]
        if not self.screen.report.confidential or rows.empty:
            return _in_order(rows, *keys), 0
        rows = rows[~rows.covariate.map(self._is_of_catch) & ~rows.covariate.isin(self.of_vessels)]
        is_public = rows.covariate.isin(WHERE_AND_WHEN)
        others = rows[~is_public]
        total = others.groupby(["covariate", "fishing_year"]).records.transform("sum")
        if len(others):
            others = self._protected(others, "records", self._values(others.covariate).mutate(caught=1), keys)
        shown = others.assign(record_share=(others.records / total).clip(upper=1).round(2)).dropna(subset="records")
        return _in_order(self._numbered(pd.concat([rows[is_public], shown])), *keys), len(others) - len(shown)

    def species(self, unit: str) -> pd.DataFrame:
        """Each species' catch in each year, and its share of them all. `unit` is t or count.

        A species that too few vessels caught in every year is not named. Shares are of a total that is rounded too.
        """
        catch, keys = f"catch_{unit}", ["fishing_year", "species"]
        rows = self.reader.read("marts.species_by_year", fishery=self.fishery).dropna(subset=["fishing_year", catch])
        rows = _in_order(rows[[*keys, "records", "vessels", catch]], *keys)
        years = rows.groupby("fishing_year", as_index=False)[[catch]].sum()
        if self.is_screened and len(rows):
            own = self.reader.read("intermediate.int_vessel_species", fishery=self.fishery)
            own = own.assign(caught=own["catch_kg" if unit == "t" else catch]).dropna(subset=["fishing_year", "caught"])
            schema = {"fishing_year": "int64", "species": "string", "vessel_id": "string", "caught": "float64"}
            records = ibis.memtable(own[list(schema)], schema=schema)
            rows = protect(rows, catch, exposure(self.reader, records, keys, self.screen.min_vessels))
            years = protect(years, catch, exposure(self.reader, records, ["fishing_year"], self.screen.min_vessels))
        else:
            rows[catch] = rows[catch].where(rows.vessels >= self.screen.min_vessels)
        total = rows.fishing_year.map(years.set_index("fishing_year")[catch])
        rows["catch_share"] = (rows[catch] / total.where(total > 0)).clip(upper=1).round(3)
        return rows[rows.groupby("species")[catch].transform("count") > 0]

    def periods(self, unit: str) -> tuple[pd.DataFrame, int]:
        """The cells of the maps by period that may be shown, and the number that may not."""
        mart = self.reader.table("marts.catch_map_by_period")
        cells = self.reader.frame(mart.filter(_.fishery == self.fishery).drop("fishery"))
        keys, catch = ["first_year", "latitude", "longitude"], f"catch_{unit}"
        shown = _in_order(cells[cells.vessels >= self.screen.min_vessels], *keys)
        if self.is_screened and len(shown) and self.fishery != THE_LOGBOOKS:  # which have no catch of their own
            effort = self._own("marts.fishery_effort")
            starts = sorted(map(int, cells.first_year.unique()), reverse=True)
            records = effort.select(
                "vessel_id",
                first_year=ibis.cases(*((effort.fishing_year >= year, year) for year in starts)),
                caught=record_catch(effort),
                **cell_corners(cells),
            )
            shown = self._protected(shown, catch, records, keys).dropna(subset=catch)
        return shown, len(cells) - len(shown)
