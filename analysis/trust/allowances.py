"""What a model already allows for. A check of that is measured, and has no limit."""

import json
import re
from dataclasses import dataclass
from typing import Any

from analysis.stored import Reader

# For each check of drift, the columns that serve as a term for what drifted.
DRIFTING = {
    "drift_in_target": {"target_species"},
    "drift_in_area": {"stat_area", "subarea", "start_latitude", "start_longitude"},
    "drift_in_season": {"month", "day_of_fishing_year", "fishing_month", "fishing_quarter"},
    "drift_in_gear": {"method", "gear", "reported_method"},
}
WITHOUT_ZEROS = ("lognormal", "gamma")
AREAS = {"stat_area", "subarea"}


def names_in(term: str) -> set[str]:
    """The words of a term, among which are its columns."""
    return set(re.findall(r"\w+", term))


@dataclass(frozen=True)
class Allowances:
    settings: dict[str, Any]  # as the fit stored them
    columns: set[str]  # of the terms that were fitted, whether fixed or random

    @classmethod
    def of(cls, reader: Reader, model: str) -> "Allowances":
        run = max(reader.rows("results.run", analysis=model), key=lambda run: run["run_id"])
        tables = filter(reader.has, ("results.model_step", "results.variance_component"))
        terms = [row["term"] for table in tables for row in reader.rows(table, analysis=model)]
        return cls(json.loads(run["settings"] or "{}"), names_in(" ".join(terms)))

    def for_check(self, check: str) -> str:
        """Why a check's limit does not apply to this model, or nothing if it does."""
        settings = self.settings
        has_lower_bound = (settings.get("censor") or {}).get("below") is not None
        has_fields, has_targeting = settings.get("spatial") is not None, settings.get("targeting") is not None
        has_area_trends = (settings.get("area_weights") or {}).get("by") in AREAS or settings.get("by") in AREAS
        applies, why = {
            "zero_catches": (
                settings.get("family", "lognormal") not in WITHOUT_ZEROS or has_lower_bound,
                "the model uses the zeros",
            ),
            "catch_below_top_five": (has_lower_bound, "the model allows for catches under a bound"),
            "intermittent_vessels": ("vessel_id" not in self.columns, "the model has no term for vessel"),
            "areas_disagree": (has_fields or has_area_trends, "the model gives each place its own trend"),
            "drift_in_area": (has_fields, "the model has spatial fields"),
            "drift_in_target": (has_targeting, "the model allows for targeting"),
        }.get(check, (False, ""))
        if applies:
            return why
        return "the model has a term for that" if self.columns & DRIFTING.get(check, set()) else ""
