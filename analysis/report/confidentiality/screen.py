"""Logbooks are confidential. This says whose names and catches the report must hide, and hides the names."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from analysis.frames import each_row
from analysis.report.confidentiality.gaps import with_gaps_marked
from analysis.report.confidentiality.levels import TARGETING_COLUMNS, Support, factors_of
from analysis.report.confidentiality.model_screen import BY_LEVEL, BY_TIME, ModelFrames, screen_model
from analysis.report.confidentiality.residuals import screen_residuals
from analysis.report.confidentiality.species_mix import screen_censoring, screen_targeting
from analysis.standardisation import tables
from analysis.standardisation.design.times import PERIOD_COLUMNS
from analysis.standardisation.targeting.tables import RECORD_TARGETING
from analysis.standardisation.wording import stress_words
from analysis.stored import Reader, has_rows
from analysis.words import sentence_case
from warehouse.errors import listing
from warehouse.findings import Audience, Text, written
from warehouse.settings.expressions.stored import columns_behind
from warehouse.settings.report import Report
from warehouse.settings.variables import RESERVED_NAMES
from warehouse.store.results import standings

THE_LOGBOOKS = "the logbooks"  # the descriptive marts' name for all the events of a project that has no fishery
IDENTIFYING = {"source_file"}  # and every column whose name ends in _id
FEWEST_FOR_A_LINE = 8
POWER_PLACES = {"exponent": 1, "exponent_se": 1, "r2_pct": -1}
POWER_ROUNDED = (
    f"Exponents of vessel length and power, and their errors, are rounded to {10 ** -POWER_PLACES['exponent']}, and "
    f"their r² to {10 ** -POWER_PLACES['r2_pct']}%."
)
# Checks whose values are one catch over another, with what each says in place of its value.
SHARES_OF_CATCH = {
    "share_of_landings": "The core fleet's share of the landings",
    "catch_below_top_five": "The share of the catch that was too small to be among the species estimated",
}


def _from_figures(test: Any) -> str:
    """The explanation of a row of results.stress_test that an earlier release stored, without its pieces."""
    what = sentence_case(stress_words(test.test))
    if pd.isna(test.largest_change):
        return f"{what}, the model cannot be fitted."
    in_year = f"{test.largest_change:+z.0%} in {test.fishing_year}"
    return f"{what}, the index changes by {in_year}, and its trend by {test.trend_change:+z.0%}."


def _scores(frames: ModelFrames, least: int) -> ModelFrames:
    """A predictive score shows the rough size of its catches, and a fold may be one vessel's. No checksum is given."""
    whole = frames[tables.PREDICTIVE_SCORE].round(tables.SCORE_PLACES).assign(checksum=None)
    has_enough = frames[tables.SPLIT_INDEX].vessels.fillna(0).to_numpy().max(initial=0) >= least
    return {
        tables.PREDICTIVE_SCORE: whole if has_enough or least < 2 else whole.assign(score=np.nan, score_se=np.nan),
        tables.FOLD_SCORE: frames[tables.FOLD_SCORE].assign(score=np.nan),
        tables.BASIS: frames[tables.BASIS].assign(checksum=None),
    }


def _targeting_columns(frames: ModelFrames) -> list[str]:
    """The columns that a model's `targeting` made. In any other model, those names are a user's own covariates."""
    return [name for name in TARGETING_COLUMNS if frames[RECORD_TARGETING][name].notna().any()]


def _with_enough_vessels(reader: Reader, model: str, fishery: str, frames: ModelFrames, least: int) -> ModelFrames:
    has_residuals = not frames[tables.RESIDUAL].empty
    supports = {
        part: Support.of(reader, model, fishery, part, has_residuals, least) for part in frames[tables.SUMMARY].part
    }
    if len(frames[RECORD_TARGETING]):
        supports = {part: own.with_targeting(model, _targeting_columns(frames)) for part, own in supports.items()}
    censoring = screen_censoring(frames[tables.CENSORING], next(iter(supports.values())))  # such a model has one part
    return screen_targeting(screen_model(frames, supports), least) | {tables.CENSORING: censoring}


@dataclass(frozen=True)
class Screen:
    report: Report
    vessel_labels: dict[str, str]
    numbers: set[str]  # covariates that have no levels to hide, as numbers have not
    has_vessels: dict[str, bool]  # for each fishery, whether any of its records names one
    variables: dict[str, list[str]] = field(default_factory=dict)  # the columns that each is made from

    @classmethod
    def of(cls, reader: Reader, report: Report) -> "Screen":
        labels = {row["vessel_id"]: row["vessel_label"] for row in reader.rows("marts.vessel_label")}
        columns = [each for table in ("effort", "vessel") for each in reader.table(f"raw.{table}").schema().items()]
        numbers = {name for name, type in columns if type.is_float64()}
        vessels = reader.read("marts.fishery_summary").groupby("fishery").vessels.sum()
        has_vessels = {str(fishery): count > 0 for fishery, count in vessels.items()}
        if not reader.rows("config.fishery") and has_rows(events := reader.table("marts.groomed_effort")):
            has_vessels[THE_LOGBOOKS] = has_rows(events.filter(events.vessel_id.notnull()))
        return cls(report, labels, numbers, has_vessels, columns_behind(reader.con))

    def for_fishery(self, fishery: str | None) -> "Screen":
        """A fishery with no vessel at all has nothing to withhold by vessel."""
        if self.has_vessels.get(fishery or "", True):
            return self
        return replace(self, report=self.report.model_copy(update={"min_vessels": 0}))

    @property
    def min_vessels(self) -> int:
        return self.report.min_vessels if self.report.confidential else 0

    @property
    def min_vessels_overall(self) -> int:
        """For a table that covers every fishery."""
        return self.min_vessels if any(self.has_vessels.values()) or not self.has_vessels else 0

    @property
    def statement(self) -> str:
        if not self.report.confidential:
            return "This report names vessels and shows every cell. It holds confidential data."
        without = [fishery for fishery, has_vessels in self.has_vessels.items() if not has_vessels]
        exception = (
            f"No record of {listing(without, len(without))} names a vessel, so nothing there is withheld by vessel, "
            "and a cell may be the catch of one vessel or one record."
        )
        if without and len(without) == len(self.has_vessels):
            return exception
        rule = "Vessels have anonymous labels, and no single tow's position is given."
        if self.min_vessels > 1:
            rule += (
                f" Logbook catches from fewer than {self.min_vessels} vessels are withheld, and the others are rounded "
                "so that subtraction gives only a range for them. Rounded catches need not add up. Models show "
                "relative figures only. Numbers of records and vessels, each yearly index, and each anonymous "
                "vessel's relative effect are not withheld."
            )
        return f"{rule} {exception}" if without else rule

    def vessels(self, ids: pd.Series) -> pd.Series:
        return ids.map(self.vessel_labels) if self.report.confidential else ids

    @property
    def audience(self) -> Audience:
        """Whom sentences about logbooks are written for."""
        return Audience(is_public=self.report.confidential, is_plain=True, vessel_labels=self.vessel_labels)

    def _stress_tests(self, tests: pd.DataFrame, pieces: Mapping[str, Text]) -> pd.DataFrame:
        """No stored explanation is published, since one may name a vessel or a record. Each is written again."""
        explanations = [
            written(pieces[test.explanation], self.audience) if test.explanation in pieces else _from_figures(test)
            for test in each_row(tests)
        ]
        return tests.assign(explanation=explanations)

    def checks(self, checks: pd.DataFrame, fishery: str | None) -> pd.DataFrame:
        """An exact ratio of two catches would undo their rounding, so such a check gives only its verdict."""
        if self.for_fishery(fishery).min_vessels < 2:
            return checks
        checks = checks.copy()
        for check in each_row(checks[checks.check_name.isin(SHARES_OF_CATCH) & checks.value.notna()]):
            verdict = "meets" if check.is_ok else "does not meet"
            words = f"{SHARES_OF_CATCH[check.check_name]} {verdict} the {check.limit_is} of {check.limit_value:.0%}."
            if pd.isna(check.limit_value):
                words = f"{SHARES_OF_CATCH[check.check_name]} has no limit, since the model allows for it."
            checks.loc[check.Index, "value"] = np.nan
            checks.loc[check.Index, "explanation"] = f"{words} Its value is withheld."
        return checks

    def identifies(self, name: str, is_number: bool = False) -> bool:
        """A column that cpue does not know is a covariate, which may be a skipper's name or number."""
        if name in self.variables:
            return name.endswith("_id") or any(map(self.identifies, self.variables[name]))
        if name in PERIOD_COLUMNS or (name in self.report.public_covariates and name not in RESERVED_NAMES):
            return False
        if name in IDENTIFYING or name.endswith("_id"):
            return True
        return not (is_number or name in RESERVED_NAMES or name in self.numbers)

    def _term_identifies(self, term: str, is_current: bool) -> bool:
        """In a stale model, a variable may have been made from other columns than it now is."""
        return any(
            self.identifies(factor.column, factor.needs_number) or (factor.column in self.variables and not is_current)
            for factor in factors_of(term)
        )

    def _is_position(self, term: str) -> bool:
        names = [
            name for factor in factors_of(term) for name in (factor.column, *self.variables.get(factor.column, ()))
        ]
        return any("latitude" in name or "longitude" in name for name in names)

    def _stand_ins(self, term: str, frames: ModelFrames) -> dict[str, str]:
        """Levels are numbered in the order of their effects, which says nothing of their names."""
        rows = pd.concat(frames[t][frames[t].term == term].rename(columns={"estimate": "effect"}) for t in BY_LEVEL)
        known = self.vessel_labels if term.strip() == "vessel_id" else {}
        levels = [level for level in rows.sort_values("effect", kind="stable").level.unique() if level not in known]
        return known | {level: f"#{number:0{len(str(len(levels)))}d}" for number, level in enumerate(levels, 1)}

    def level_names(self, by: str, levels: pd.DataFrame, is_current: bool) -> dict[str, str]:
        """What the report calls each level of a model's `by`. `levels` are all its rows of results.level_index.

        Levels that may be people or vessels are numbered from the one with most records.
        """
        names = levels.groupby("level").records.sum().sort_values(ascending=False, kind="stable").index
        if not self.report.confidential or not self._term_identifies(by, is_current):
            return {name: name for name in names}
        known = self.vessel_labels if by == "vessel_id" else {}
        return {name: known.get(name, f"#{number}") for number, name in enumerate(names, 1)}

    def _reference_values(self, values: pd.DataFrame, is_current: bool) -> pd.DataFrame:
        is_hidden = [self._term_identifies(name, is_current) or self._is_position(name) for name in values.column_name]
        return values.assign(value=values.value.mask(np.array(is_hidden, bool)))

    def model_tables(
        self, reader: Reader, model: str, frames: ModelFrames, pieces: Mapping[str, Text], by: str | None = None
    ) -> ModelFrames:
        """A model's tables as they may be published. `pieces` are those of each sentence in them."""
        if not self.report.confidential:
            return frames
        whole, fishery = frames, frames[tables.CPUE_INDEX].fishery.fillna("").iloc[0]
        least, standing = self.for_fishery(fishery).min_vessels, standings(reader.con).get(model)
        is_current = standing is None or standing.status == "current"
        level_names = self.level_names(by, frames[tables.LEVEL_INDEX], is_current) if by else {}
        if least > 1:
            frames = _with_enough_vessels(reader, model, fishery, frames, least)
        # Tactics are named for species, and so for no person.
        of_model = replace(self, numbers=self.numbers | set(_targeting_columns(frames)))
        screened = dict(frames)
        terms = {term for table in BY_LEVEL for term in frames[table].term.unique()}
        hidden = {term for term in terms if of_model._term_identifies(term, is_current)}
        stand_ins = {term: self._stand_ins(term, frames) for term in hidden}
        for table in BY_LEVEL:
            by_term = []
            for (_, term), rows in frames[table].groupby(["part", "term"], sort=False):
                if term in hidden:  # the order of the rows would give the ids' order away
                    rows = rows.assign(level=rows.level.map(stand_ins[term])).sort_values("level", kind="stable")
                    rows = rows.assign(x=np.nan, y=np.nan) if "x" in rows else rows
                by_term.append(rows)
            screened[table] = pd.concat(by_term) if by_term else frames[table]
        # A point on a curve is the mean of its records, so one of a single tow would be that tow's own position.
        effects = screened[tables.TERM_EFFECT]
        lone = effects.term.isin(list(filter(self._is_position, terms))) & (effects.records < self.min_vessels)
        screened[tables.TERM_EFFECT], gone = effects[~lone], effects[lone][["part", "term", "level"]]
        spread = screened[tables.TERM_DISTRIBUTION].merge(gone, how="left", indicator=True)
        screened[tables.TERM_DISTRIBUTION] = spread[spread.pop("_merge") == "left_only"]
        for table in BY_TIME if by else ():
            renamed = frames[table].assign(level=frames[table].level.map(level_names))
            screened[table] = renamed.sort_values("level", kind="stable")
        screened[tables.REFERENCE_VALUE] = of_model._reference_values(frames[tables.REFERENCE_VALUE], is_current)
        implied = frames[tables.IMPLIED_INDEX]
        screened[tables.IMPLIED_INDEX] = implied[implied.vessels.fillna(0) >= least]
        screened[tables.RESIDUAL_SUMMARY] = screen_residuals(
            frames[tables.RESIDUAL_SUMMARY], least, lambda column: of_model._term_identifies(column, is_current)
        )
        screened[tables.UNSTANDARDISED] = frames[tables.UNSTANDARDISED].assign(catch_rate=np.nan)
        screened[tables.EXCLUSION] = frames[tables.EXCLUSION].assign(catch_kg=np.nan, catch_count=np.nan)
        screened |= _scores(frames, least)
        screened[tables.CHECK] = frames[tables.CHECK].assign(levels=None)
        screened[tables.STRESS_TEST] = self._stress_tests(frames[tables.STRESS_TEST], pieces)
        # A vessel's length is public, so it would tell whose each label is, and so would an exact line through a few.
        screened[tables.VESSEL_EFFECT], power = frames[tables.VESSEL_EFFECT].head(0), frames[tables.VESSEL_POWER]
        screened[tables.VESSEL_POWER] = power[power.vessels >= FEWEST_FOR_A_LINE].round(POWER_PLACES)
        return with_gaps_marked(whole, screened)
