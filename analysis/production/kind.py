"""What this analysis reads, writes and shows."""

from collections.abc import Mapping

from analysis.kind import Kind, require_analyses
from analysis.production import tables
from analysis.production.headlines import headline
from analysis.production.settings import Production
from warehouse.errors import SettingsError
from warehouse.settings import Analysis, Settings
from warehouse.store.results import Slice


def _check(options: Production, settings: Settings, analyses: Mapping[str, Analysis]) -> None:
    if not (options.stock and options.index):
        raise SettingsError("the keys stock and index are required.")
    require_analyses(filter(None, [options.comparison]), "comparison", analyses)
    if prior := options.priors.shape:
        require_analyses(filter(None, [prior.comparison]), "comparison", analyses)
        require_analyses(filter(None, [prior.meta_analysis]), "meta_analysis", analyses)


def _needs(options: Production) -> list[str]:
    of_prior = options.priors.shape.analysis if options.priors.shape else None
    return [*options.index, *(name for name in (options.comparison, of_prior) if name)]


def _inputs(options: Production) -> list[Slice]:
    read = [("shape_estimate", options.comparison)]
    if prior := options.priors.shape:
        read += [("shape_estimate", prior.comparison)]
        read += [(table, prior.meta_analysis) for table in ("shape_prior", "shape_prior_member")]
    return [
        Slice("marts.annual_catch", "stock", [str(options.stock)]),
        Slice("marts.abundance_index", "series", options.index),
        *(Slice(f"results.{table}", "analysis", [name]) for table, name in dict.fromkeys(read) if name),
    ]


PRODUCTION = Kind(
    name="production",
    settings=Production,
    result="ProductionFit",
    title="Surplus production",
    tables=tables.ALL,
    shown={
        tables.INTERVAL: ("Estimates, with 95% intervals.", ()),
        tables.SHAPE: (
            "The model refitted with CPUE proportional to biomass raised to each shape.",
            ("current_production_t",),
        ),
        tables.BY_CURVE: (
            "The parabola beside a Pella–Tomlinson curve with the same peak, which produces nothing at zero biomass.",
            ("current_biomass_t", "productivity", "lowest_depletion"),
        ),
        tables.CHECK: ("Acceptance checks.", ("value", "limit_value")),
        tables.PRIOR: ("Each prior against its estimate.", ()),
    },
    headline=headline,
    drawn_by="analysis.production.charts:charts",
    described_by="analysis.production.methods:production",
    methods_title="Production models",
    check=_check,
    needs=_needs,
    inputs=_inputs,
)
