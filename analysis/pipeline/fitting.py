"""Fitting a project's analyses in order, and skipping those that are current."""

from collections.abc import Sequence
from dataclasses import replace
from pkgutil import resolve_name

from duckdb import DuckDBPyConnection

import warehouse
from analysis.pipeline.failures import UNEXPECTED, contain
from analysis.pipeline.kinds import KINDS, RUNNERS
from analysis.pipeline.plan import Plan
from analysis.pipeline.staleness import reason_to_fit, recipe, write_statuses
from analysis.stored import Reader
from analysis.trust.checks import write_series_checks, write_trust_checks
from warehouse.console import counted, say, step, warn
from warehouse.errors import CpueError, WarehouseError
from warehouse.findings import ANALYST, Finding
from warehouse.settings import Analysis
from warehouse.store.database import Held
from warehouse.store.results import set_status, standings, write_results


def _fit(plan: Plan, held: Held, analysis: Analysis) -> None:
    run = resolve_name(RUNNERS[analysis.kind])
    held.reading()
    with warehouse.Warehouse(plan.project) as opened:  # Ibis is loaded here, and only if there is something to fit
        results = run(analysis.options, opened, analysis.name).to_results()
    inputs, con = KINDS[analysis.kind].inputs(analysis.options), held.writing()
    write_results(con, analysis.name, replace(results, inputs=inputs), recipe(analysis))
    print_warnings(analysis.name, results.findings)


def print_warnings(name: str, findings: Sequence[Finding]) -> None:
    """Announce an analysis's findings. Cautions about its fishery are only counted, as the refresh printed them."""
    of_data = 0
    for finding in findings:
        if finding.fishery and finding.severity == "caution":
            of_data += 1
        else:
            finding.announce(f"{name}: ")
    if of_data:
        say(f"  It carries {counted(of_data, 'caution')} about its data: see the report, or results.finding.")


def _is_due(con: DuckDBPyConnection, analysis: Analysis) -> bool:
    return reason_to_fit(con, analysis, standings(con).get(analysis.name)) is not None


def fit(plan: Plan, held: Held, names: Sequence[str] = ()) -> dict[str, str]:
    """Fit the analyses named, and any others wanted that are not current. Returns each one's outcome."""
    plan.check_marts(held.reading(), names)
    known = standings(held.reading())
    # The results of an analysis that has left cpue.toml are kept, but nothing new may rest on them.
    removed = {name for name, standing in known.items() if name not in plan.analyses and standing.recipe}
    outcomes: dict[str, str] = {}
    names, order, empty = plan.named(names), plan.with_needs(names), plan.empty_models(held.reading())
    for place, name in enumerate(order):
        analysis, details = plan.analyses[name], ""
        if name in empty:
            outcomes[name] = "skipped"
            warn(f"{analysis.heading} is skipped. {empty[name]}")
            set_status(held.writing(), name, analysis.kind, "skipped", empty[name])
            continue
        unusable = removed | {other for other, outcome in outcomes.items() if outcome in ("failed", "skipped")}
        if broken := [other for other in plan.reads(name, known) if other in unusable]:
            state = "is not in cpue.toml" if broken[0] in removed else "has no current result"
            outcome, message = "skipped", f"It needs {broken[0]}, which {state}."
        else:
            try:
                wanted = name in names or _is_due(held.reading(), analysis)
                if wanted:
                    with step(f"Fitting {name}", f"fit {place + 1} of {len(order)}", place / len(order)):
                        _fit(plan, held, analysis)
                outcomes[name] = "fitted" if wanted else "current"
                continue
            except WarehouseError:
                raise
            except CpueError as error:
                outcome, message = "failed", str(error)
            except Exception as error:
                # The error's own words could name a vessel, so are not kept in the status, which the report gives.
                outcome, message, details = "failed", UNEXPECTED, contain(plan.project, f"fitting {name}", error)
        outcomes[name] = outcome
        say(f"Error: {analysis.heading} {'was skipped' if broken else 'failed'}. {details or message}")
        set_status(held.writing(), name, analysis.kind, outcome, message)
    write_statuses(held.writing(), plan)
    return outcomes


def check_models(plan: Plan, held: Held) -> bool:
    """Make the trust checks that follow the fits. Returns whether all were made without an error."""
    errors = write_trust_checks(held.writing())
    for (model, check), error in errors.items():
        message = contain(plan.project, f"checking {check} of {model}", error)
        say(f"Error: [model.{model}]: the check {check} failed. {message}")
    try:
        write_series_checks(held.writing())
    except Exception as error:
        say(f"Error: the checks of loaded series failed. {contain(plan.project, 'checking loaded series', error)}")
        return False
    return not errors


def headlines(plan: Plan, held: Held, names: Sequence[str]) -> dict[str, str]:
    """Each of these analyses' results in words. One whose words cannot be made is reported, and left out."""
    reader, found = Reader(held.writing()), {}
    for name in names:
        try:
            found[name] = KINDS[plan.analyses[name].kind].headline(reader.results(name), ANALYST)
        except Exception as error:
            say(f"Error: the summary of {name} failed. {contain(plan.project, f'summarising {name}', error)}")
    return found
