"""The commands that need nothing but the warehouse."""

from argparse import Namespace

from warehouse.project import Project


def init(project: Project, arguments: Namespace) -> None:
    from warehouse.starter import write_starter

    write_starter(project)
    print(f"Wrote {project.settings_file}. Point it at your logbook, then type `cpue run`.")


def query(project: Project, arguments: Namespace) -> None:
    from warehouse.query import list_queries, run_query

    if arguments.sql:
        run_query(project, arguments.sql, arguments.format)
    else:
        list_queries(project)


def dbt(project: Project, arguments: Namespace) -> int:
    from warehouse.database import connect
    from warehouse.dbt import run_dbt

    connect(project.database).close()
    with project.locked():
        return run_dbt(project, arguments.rest)
