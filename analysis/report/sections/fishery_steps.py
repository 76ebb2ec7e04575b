"""The table that follows a fishery's records from the source, step by step, to a model."""

from collections.abc import Iterator

import pandas as pd

from analysis.document import Tabulation
from analysis.report.confidentiality.catches import fishery_steps
from analysis.report.confidentiality.screen import Screen
from analysis.stored import Reader
from analysis.words import named
from warehouse.checks.catch_measures import counted_fisheries
from warehouse.settings.expressions.fisheries import EXPRESSION

STEP_WORDS = {
    "source": "Loaded",
    "grooming": "Kept by grooming",
    "has_fishing_year": "With a fishing year",
    "years": "In its years",
    "exclude_years": "Not in an excluded year",
    "forms": "On its forms",
    "methods": "By its methods",
    "months": "In its months",
    "has_vessel_and_day": "With a vessel and a day",
    "vessel_day": "Merged into vessel days",
    "top_species": "Cut to the top species",
    "targets": "With its targets",
    "areas": "In its areas",
    "exclude_areas": "Not in an excluded area",
    "depth_m": "At its depths",
    "core": "In the core fleet",
}


def _reason_words(reason: str) -> str:
    """From a reason of results.model_exclusion, such as `catch_kg is zero`."""
    column, _, fault = reason.partition(" ")
    return f"Less those where {'catch' if column in ('catch_kg', 'catch_count') else named(column)} {fault}"


class Steps:
    """Every fishery's steps, as they may be published. An older warehouse has none."""

    def __init__(self, reader: Reader, screen: Screen) -> None:
        self._steps = fishery_steps(reader, screen.min_vessels) if reader.has("marts.fishery_filter") else None
        self._counted = counted_fisheries(reader.con)
        shown = "public_name" if screen.report.confidential else "name"
        filters = (row for row in reader.config(EXPRESSION) if row["setting"] == "where")
        self._names = {(row["fishery"], row["name"]): row[shown] for row in filters}

    def _of_fishery(self, steps: pd.DataFrame, fishery: str, catch: str) -> pd.DataFrame:
        steps = steps[steps.fishery == fishery].reset_index(drop=True)
        names = [(key, self._names.get((fishery, key))) for key in steps["filter"]]
        steps["step"] = [f"Passed “{own}”" if own else STEP_WORDS[key] for key, own in names]
        steps["filter"] = [own or key for key, own in names]
        return steps.filter(["filter", "step", "records", "vessels", catch, f"{catch}_rounded_to"])

    def table(self, fishery: str, left_out: pd.DataFrame | None = None, is_shown: bool = True) -> Iterator[Tabulation]:
        """A fishery's steps, and then a model's own if `left_out` has its screened rows of results.model_exclusion."""
        if self._steps is None:
            return
        catch, lost, scale = ("catch_t", "catch_kg", 1000)
        if fishery in self._counted:
            catch, lost, scale = ("catch_count", "catch_count", 1)
        steps = self._of_fishery(self._steps, fishery, catch)
        if steps.empty:
            return
        caption = f"What is left after each step from the source to the {'fishery' if left_out is None else 'model'}."
        if left_out is not None and len(left_out):
            gone = left_out.groupby("reason", sort=False)[["records", lost]].sum(min_count=1).cumsum()
            own = {"filter": gone.index, "step": gone.index.map(_reason_words)}
            own |= {"records": steps.records.iloc[-1] - gone.records, catch: steps[catch].iloc[-1] - gone[lost] / scale}
            steps = pd.concat([steps, pd.DataFrame(own)], ignore_index=True).astype({"vessels": "Int64"})
        if f"{catch}_rounded_to" in steps:
            caption += " Catches are rounded, so a step may seem to add or remove some. A blank is withheld or unknown."
        hidden = ("filter",) if steps.vessels.any() else ("filter", "vessels")
        yield Tabulation("filters", steps, caption if is_shown else "", hidden)
