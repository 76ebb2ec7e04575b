"""The kinds of analysis, by their section of cpue.toml."""

from analysis.options import Options
from analysis.proportionality.options import Comparison, MetaAnalysis, Simulation
from analysis.standardisation.options import Model

KINDS: dict[str, type[Options]] = {
    "model": Model,
    "comparison": Comparison,
    "meta_analysis": MetaAnalysis,
    "simulation": Simulation,
}
