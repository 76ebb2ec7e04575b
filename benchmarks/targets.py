"""The benchmark's targets for time and memory, and the tables that set its runs beside them."""

from collections.abc import Mapping

from benchmarks.processes import Run
from benchmarks.stock import YEARS
from warehouse.console import aligned

SMALL, MEDIUM, LARGE = 100_000, 1_000_000, 10_000_000
IN_DATABASE = 5_000_000, 50_000_000
TUTORIAL = 1_441  # rows of its logbook
Stage = tuple[str, int]
# The ratio of the first's time to the second's, and the most that it should be.
TARGETS: tuple[tuple[Stage, Stage, float], ...] = (
    (("fit search", MEDIUM), ("peer pyfixest", MEDIUM), 0.5),
    (("fit search_alone", MEDIUM), ("peer pyfixest", MEDIUM), 0.5),
    (("fit search", SMALL), ("fit search", MEDIUM), 1),
    (("fit delta", LARGE), ("fit fixed", LARGE), 2),
    (("fit search", SMALL), ("peer search", SMALL), 1 / 50),
    (("fit mixed", MEDIUM), ("peer lme4", MEDIUM), 1 / 20),
    (("fit mixed_alone", MEDIUM), ("peer lme4", MEDIUM), 1 / 20),
    (("fit delta", MEDIUM), ("peer delta", MEDIUM), 1 / 10),
    (("fit tweedie", SMALL), ("peer glmmTMB", SMALL), 1 / 50),
    (("fit tweedie_alone", SMALL), ("peer glmmTMB", SMALL), 1 / 50),
    (("fit smooths", SMALL), ("peer bam", SMALL), 1 / 3),
    (("fit smooths_alone", SMALL), ("peer bam", SMALL), 1 / 3),
    (("fit spatial", MEDIUM), ("fit unspatial", MEDIUM), 10),
    (("fit quarters", MEDIUM), ("fit fixed", MEDIUM), 3),
    (("fit clusters", MEDIUM), ("fit unclustered", MEDIUM), 3),
    (("fit censored", MEDIUM), ("fit gamma", MEDIUM), 3),
    *(((stage, MEDIUM), ("fit updated", MEDIUM), 4) for stage in ("bridge", "bridge, new filter")),
    *(((f"cpue {family}", MEDIUM), (f"glum {family}", MEDIUM), 1) for family in ("gamma", "tweedie")),
    (("fit in database", IN_DATABASE[1]), ("fit in database", IN_DATABASE[0]), 12),
    (("20 species", SMALL), ("1 species", SMALL), 12),
    (("fit state_space", YEARS), ("fit deterministic", YEARS), 3),
    (("first refresh", TUTORIAL), ("import dbt", TUTORIAL), 7),
    (("refresh", LARGE), ("bare load", LARGE), 9),
    *(((stage, LARGE), (stage, MEDIUM), 12) for stage in ("refresh", "fit search", "fit mixed", "fit delta")),
    *(((stage, SMALL), ("import duckdb", SMALL), 3) for stage in ("--help", "query", "run, nothing changed")),
)
MOST_GIGABYTES = {("fit tweedie", MEDIUM): 2, ("fit smooths", MEDIUM): 2, ("fit spatial", MEDIUM): 4}
MOST_GIGABYTES |= {("fit quarters", MEDIUM): 2, ("fit clusters", MEDIUM): 3, ("fit censored", MEDIUM): 3}
MOST_GIGABYTES |= {("refresh", MEDIUM): 4, ("refresh", LARGE): 4, ("fit delta", LARGE): 4, ("20 species", SMALL): 4}
MOST_GIGABYTES |= {("fit in database", IN_DATABASE[1]): 4}


def ratios(runs: Mapping[Stage, Run]) -> str:
    rows = []
    for first, second, most in TARGETS:
        verdict, shown = "skipped", ""
        if first in runs and second in runs:
            ratio, finished = runs[first].seconds / runs[second].seconds, runs[second].finished
            verdict = "met" if ratio <= most else "missed" if finished else "unknown: raise --patience"
            shown = f"{'' if finished else '< '}{ratio:.3g}"
        rows.append((*(f"{stage}, {tows:,}" for stage, tows in (first, second)), shown, f"{most:.3g}", verdict))
    return aligned(["time of", "over time of", "ratio", "target", ""], rows)


def memory(runs: Mapping[Stage, Run]) -> str:
    rows = []
    for (stage, tows), most in MOST_GIGABYTES.items():
        verdict, shown = "skipped", ""
        if done := runs.get((stage, tows)):
            verdict, shown = "met" if done.gigabytes <= most else "missed", f"{done.gigabytes:.2f}"
        rows.append((f"{stage}, {tows:,}", shown, f"{most:.3g}", verdict))
    return aligned(["memory of", "GB", "target", ""], rows)
