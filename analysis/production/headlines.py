"""A result in a line or two."""

from math import isnan

from analysis.kind import Frames
from analysis.production import tables
from warehouse.findings import Audience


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


def headline(frames: Frames, audience: Audience) -> str:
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
