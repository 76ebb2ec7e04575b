"""The result tables of a model that has `targeting`."""

from analysis.standardisation.targeting.settings import MOST
from warehouse.store.results import YEAR, result_table

METHOD = ("text", "clusters, components or stephens-maccall.")
AXIS = ("text", "A tactic, a component such as mix_1, or for Stephens & MacCall's filter, presence.")

RECORD_TARGETING = result_table(
    "record_targeting",
    "One row per model that has `targeting`, and core record: what its mix of species says. The columns of other "
    "methods are null.",
    event_id=("text", "The record."),
    fishing_year=YEAR,
    tactic=("text", "Its cluster, named for the species that lead in it."),
    **{f"mix_{k}": ("number", f"Its score on component {k}.") for k in range(1, MOST + 1)},
    chance=("number", "The chance that it caught the fishery's species, to judge by the others that it caught."),
    is_kept=("boolean", "Whether Stephens & MacCall's filter keeps it."),
)
TARGETING_SPECIES = result_table(
    "targeting_species",
    "One row per model that has `targeting`, axis and species.",
    method=METHOD,
    axis=AXIS,
    species=("text", "The species, or for a DataFrame its column."),
    value=(
        "number",
        "Its mean share of the catch of the tactic's records, its loading on the component, or its logistic "
        "coefficient, which is null if every record caught it.",
    ),
    records=("count", "Records that caught the species; for clusters, those of the tactic."),
    vessels=("count", "Known vessels among those records; null if none is known."),
)
TARGETING_YEAR = result_table(
    "targeting_year",
    "One row per model that has `targeting`, axis and year.",
    method=METHOD,
    axis=AXIS,
    fishing_year=YEAR,
    value=("number", "The tactic's share of the year's records, their mean score, or the share that is kept."),
    records=("count", "The year's records: those of the tactic, all of them, or those kept."),
    vessels=("count", "Known vessels among those records; null if none is known."),
)

ALL = (RECORD_TARGETING, TARGETING_SPECIES, TARGETING_YEAR)
