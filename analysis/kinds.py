"""The kinds of analysis, by their section of cpue.toml."""

from analysis.catchability.options import Catchability, ExtremeYears
from analysis.options import Options
from analysis.production.options import Production
from analysis.proportionality.options import Comparison, MetaAnalysis, Simulation
from analysis.standardisation.options import Model

KINDS: dict[str, type[Options]] = {
    "model": Model,
    "comparison": Comparison,
    "meta_analysis": MetaAnalysis,
    "simulation": Simulation,
    "catchability": Catchability,
    "extreme_years": ExtremeYears,
    "production": Production,
}
