"""What this analysis reads, writes and shows."""

from collections.abc import Mapping
from math import isnan

from analysis.kind import Frames, Kind, require_analyses
from analysis.production import tables
from analysis.production.settings import Production
from warehouse.errors import SettingsError
from warehouse.findings import Audience
from warehouse.settings import Analysis, Settings
from warehouse.store.results import Slice


def _with_other_curve(frames: Frames) -> list[str]:
    """The line on the Pella-Tomlinson refit of a parabola, if there is one with an estimate."""
    rows = frames(tables.BY_CURVE)
    rows = rows[(rows.curve == "pella-tomlinson") & rows.b0_t.notna()]
    if rows.empty:
        return []
    fit = rows.iloc[0]
    status = f"biomass would be {fit.depletion:.0%} of B0"
    if not isnan(fit.b_over_bmsy):
        status = f"B/Bmsy would be {fit.b_over_bmsy:.2f} and F/Fmsy {fit.f_over_fmsy:.2f}"
    return [
        f"With a Pella-Tomlinson curve in place of the parabola, {status}; B0 {fit.b0_t:,.0f} t; "
        f"MSY {fit.msy_t:,.0f} t."
    ]


def _of_state_space(frames: Frames, audience: Audience) -> str:
    fit, intervals = frames(tables.ESTIMATE).iloc[0], frames(tables.INTERVAL).set_index("quantity")
    checks, shapes = frames(tables.CHECK), frames(tables.SHAPE)
    supplied = checks[checks.check_name == "catch_supplied"].iloc[0]
    if not supplied.is_ok:
        return str(supplied.explanation)
    b, f, b0 = (intervals.loc[name] for name in ("b_over_bmsy", "f_over_fmsy", "b0_t"))
    lines = [
        f"B/Bmsy in {audience.year(fit.current_year)} is {b.estimate:.2f} (95% interval {b.lower_95:.2f} to "
        f"{b.upper_95:.2f}), and F/Fmsy in {audience.year(fit.current_year - 1)} {f.estimate:.2f} ({f.lower_95:.2f} to "
        f"{f.upper_95:.2f}); B0 {b0.estimate:,.0f} t ({b0.lower_95:,.0f} to {b0.upper_95:,.0f}); "
        f"MSY {fit.msy_t:,.0f} t.",
        *_with_other_curve(frames),
    ]
    proportional = shapes[(shapes["shape"] == 1) & (shapes.source == "assumed")].b_over_bmsy.dropna()
    if (frames(tables.FIT)["shape"] != 1).any() and len(proportional):
        lines.append(f"If CPUE were proportional to biomass, B/Bmsy would be {proportional.iloc[0]:.2f}.")
    measured = checks.is_ok.dropna()
    return "\n".join([*lines, f"It passes {int(measured.sum())} of {len(measured)} acceptance checks."])


def _headline(frames: Frames, audience: Audience) -> str:
    fit = frames(tables.ESTIMATE).iloc[0]
    if isnan(fit.b0_t):
        return str(fit.note)
    if len(frames(tables.CHECK)):
        return _of_state_space(frames, audience)
    upper = f"to {fit.b0_upper_95_t:,.0f}" if fit.is_bounded else "upwards, with no bound"
    line = (
        f"B0 {fit.b0_t:,.0f} t (95% interval {fit.b0_lower_95_t:,.0f} {upper}); biomass in "
        f"{audience.year(fit.current_year)} is {fit.depletion:.0%} of it; MSY {fit.msy_t:,.0f} t."
    )
    return "\n".join([line, *_with_other_curve(frames)])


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
    headline=_headline,
    drawn_by="analysis.production.charts:charts",
    described_by="analysis.production.methods:production",
    worded_by="analysis.production.tables:parameter_words",
    methods_title="Production models",
    check=_check,
    needs=_needs,
    inputs=_inputs,
)
