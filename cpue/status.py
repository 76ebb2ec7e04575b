"""`cpue status`: the state of the sources, the marts, the analyses, the report and the exports, put together."""

from analysis.export.staleness import export_states
from analysis.pipeline.plan import Plan
from analysis.pipeline.staleness import analyses_behind, analysis_states, are_marts_stale, report_state
from cpue.outcomes import Status
from warehouse.accepted.store import acceptances
from warehouse.load.inventory import source_files
from warehouse.store.database import connect
from warehouse.store.status import source_states, summary


def project_status(plan: Plan) -> Status:
    """It takes no lock and changes nothing, so it can be asked while another command runs."""
    project = plan.project
    files = source_files(project, plan.settings.source)
    if not project.database.exists():
        return Status(
            "absent",
            plan.has_servers,
            source_states(None, files),
            report=report_state(plan, has_stale_marts=True),
            exports=export_states(project, "absent", {}),
            analyses_behind=list(plan.analyses),
        )
    is_stale = are_marts_stale(plan)
    with connect(project.database) as con:
        tables = summary(con) | {"sources": source_states(con, files)}
        analyses = analysis_states(con, plan, has_stale_marts=is_stale)
        accepted = [
            {
                "accepted": each.analysis,
                "label": each.label,
                "on": f"{each.accepted_at:%Y-%m-%d}",
                "records": each.records,
            }
            for each in acceptances(con)
        ]
    states = {str(row["analysis"]): str(row["state"]) for row in analyses}
    return Status(
        "stale" if is_stale else "current",
        plan.has_servers,
        sources=tables["sources"],
        grooming=tables["grooming"],
        fisheries=tables["fisheries"],
        surveys=tables["surveys"],
        analyses=analyses,
        report=report_state(plan, has_stale_marts=is_stale),
        exports=export_states(project, "stale" if is_stale else "current", states),
        analyses_behind=analyses_behind(analyses),
        accepted=accepted,
    )
