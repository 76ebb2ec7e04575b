"""Warnings for the records that the grooming rule unit_change flagged."""

from collections.abc import Iterator

from warehouse.checks.doubts import Doubt, naming_vessels
from warehouse.checks.fishery_scope import Scope
from warehouse.console import counted
from warehouse.errors import listing
from warehouse.load.tables import LINE_BITS, PLACE_BITS

# For each unit that int_unit_step knows: how it is written in `units`, and the factor between it and ours.
UNITS = {
    "minutes": ('"min"', 60),
    "seconds": ('"s"', 3600),
    "hundreds": ("100", 100),
    "thousands": ("1000", 1000),
    "kilometres": ('"km"', 1000),
    "tonnes": ('"t"', 1000),
}
FLAGGED = f"""
    with flagged as (
        select * from marts.grooming_log
        where rule = 'unit_change' and (species is null or species = coalesce($species, species))
    ),
    steps as (
        select column_name, file_id, vessel_id, fishing_year, min(unit) as unit, median(log_step) as log_step
        from intermediate.int_unit_step group by all
    )
    select steps.column_name, unit, exp(median(log_step)), count(distinct flagged.record_id),
        list(distinct flagged.source_file order by flagged.source_file),
        list(distinct events.fishing_year order by events.fishing_year),
        coalesce(list(distinct events.vessel_id) filter (events.vessel_id is not null), [])
    from flagged join events using (event_id)
    join steps on flagged.column_name = steps.column_name and flagged.record_id >> {LINE_BITS + PLACE_BITS} = file_id
        and events.vessel_id is not distinct from steps.vessel_id and events.fishing_year = steps.fishing_year
    group by 1, 2 order by 1, 2
"""


def unit_changes(scope: Scope) -> Iterator[Doubt]:
    if not scope.con.execute("select 1 from intermediate.int_unit_step limit 1").fetchall():
        return
    for column, unit, ratio, count, files, years, vessels in scope.query(FLAGGED, species=scope.species):
        setting, factor = UNITS[unit]
        size = f"{ratio:,.0f} times" if ratio > 1 else f"1/{1 / ratio:,.0f} of"
        guess = f"looks like {unit} (a factor of {factor:,})"
        if column == "effort":  # the source's own unit, so neither it nor the side that is right can be known
            guess, setting = "looks like another unit", "FACTOR"
        before = f"{column} {guess} in {counted(count, 'record')} of {listing(files, 4)}, in {listing(years, 40)}"
        after = (
            f": it is about {size} that of like records. Nothing was converted. If so, give those rows a [[source]] "
            f"of their own with units = {{ {column} = {setting} }}, and leave the rest as they are. A file can be "
            "listed more than once, and divided by vessel or date with `keep` and `skip`, as in keep = { HEADER = "
            f'"*{years[0]}*" }}. If not, set unit_change = false under [grooming.rules].'
        )
        yield naming_vessels(scope.con, f"{before}, from ", vessels, after) if vessels else Doubt(before + after)
