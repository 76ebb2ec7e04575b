"""Which grooming rules and plausible ranges can apply to the records that the report is about."""

from dataclasses import dataclass

from ibis import _

from analysis.stored import Reader, Row, has_rows

GEAR_OF_RULES = {"hooks_and_sets_swapped": "lining", "missing_pot_count": "potting", "end_far_from_start": "trawl"}
COLUMN_OF_RULES = {"groundrope_below_seabed": "groundrope_depth_m"}
SOURCE_OF_RULES = {
    "excluded_event": "excluded_event",
    **dict.fromkeys(("held_landing", "duplicate_landing", "landing_above_estimate"), "landing"),
}
# Measures of effort that only some gear has.
COLUMNS = ("hooks", "net_length_m", "pot_lifts", "groundrope_depth_m", "headline_height_m", "wingspread_m", "speed_kn")
KINDS = ("gear", "form_type", "method", "reported_method")


@dataclass(frozen=True)
class Gear:
    """What the fisheries' records hold, or all the records if no fishery has any."""

    kinds: list[Row]  # each combination of gear, form and method
    absent: set[str]  # columns with no value
    sources: set[str]

    @classmethod
    def of(cls, reader: Reader) -> "Gear":
        records, fished = reader.table("marts.groomed_effort"), reader.table("marts.fishery_effort")
        if has_rows(fished):
            # A vessel day has only its commonest method, so every event of its vessel is counted.
            days = [row["fishery"] for row in reader.rows("config.fishery") if row["resolution"] == "vessel_day"]
            is_used = _.event_id.isin(fished.event_id)
            if days:
                is_used |= _.vessel_id.isin(fished.filter(_.fishery.isin(days)).vessel_id)
            records = records.filter(is_used)
        counts = {name: records[name].count() for name in COLUMNS if name in records.columns}
        by = [name for name in KINDS if name in records.columns]
        kinds = records.aggregate(by=by, **counts).to_pyarrow().to_pylist()
        absent = {name for name in counts if not any(kind[name] for kind in kinds)}
        return cls(kinds, absent, {row["source_table"] for row in reader.rows("raw.source_file")})

    def has_use_for_rule(self, rule: str) -> bool:
        if rule in GEAR_OF_RULES:
            return any(kind.get("gear") == GEAR_OF_RULES[rule] for kind in self.kinds)
        if rule in SOURCE_OF_RULES:
            return SOURCE_OF_RULES[rule] in self.sources
        return COLUMN_OF_RULES.get(rule) not in self.absent

    def has_use_for_range(self, limits: Row) -> bool:
        """`limits` is a row of config.grooming_range."""
        return limits["column_name"] not in self.absent and any(
            limits["gear"] in (None, kind.get("gear"))
            and (not limits["forms"] or kind["form_type"] in limits["forms"])
            and (
                not limits["methods"] or not {kind["method"], kind.get("reported_method")}.isdisjoint(limits["methods"])
            )
            for kind in self.kinds
        )
