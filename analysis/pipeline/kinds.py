"""The kinds of analysis, by their section of cpue.toml."""

from typing import Any

from analysis.catchability.kind import CATCHABILITY, EXTREME_YEARS
from analysis.kind import Kind
from analysis.production.kind import PRODUCTION
from analysis.proportionality.kind import COMPARISON, META_ANALYSIS, SIMULATION
from analysis.standardisation.kind import MODEL
from analysis.trust.tables import SERIES_CHECK, TRUST_CHECK

# Each with its runner, which is named and not imported, so that a command loads only the numerics that it uses.
_LISTED: list[tuple[Kind[Any], str]] = [
    (MODEL, "analysis.standardisation.runner:run_model"),
    (COMPARISON, "analysis.proportionality.runner:run_comparison"),
    (META_ANALYSIS, "analysis.proportionality.runner:run_meta_analysis"),
    (SIMULATION, "analysis.proportionality.runner:run_simulation"),
    (CATCHABILITY, "analysis.catchability.runner:run_catchability"),
    (EXTREME_YEARS, "analysis.catchability.runner:run_extreme_years"),
    (PRODUCTION, "analysis.production.runner:run_production"),
]

KINDS = {kind.name: kind for kind, _ in _LISTED}
RUNNERS = {kind.name: runner for kind, runner in _LISTED}
RESULT_TABLES = [TRUST_CHECK, SERIES_CHECK, *(table for kind in KINDS.values() for table in kind.tables)]
