"""The commands and their arguments."""

import argparse

from warehouse.drafting.answers import CATCH_UNITS

EXPORT_FORMATS = ("casal2", "casal", "ss3", "jabba", "spict", "lowestoft", "csv")


def parser() -> argparse.ArgumentParser:
    top = argparse.ArgumentParser(
        prog="cpue", description="From fisheries logbooks and surveys to standardised CPUE indices."
    )
    top.add_argument("--version", action="store_true", help="show the version and exit")
    commands = top.add_subparsers(dest="command", metavar="COMMAND")

    def command(name: str, help: str) -> argparse.ArgumentParser:
        sub = commands.add_parser(name, help=help, description=help, allow_abbrev=False, add_help=name != "dbt")
        sub.add_argument("--project", metavar="DIR", help="the project's folder (default: the current one)")
        return sub

    init = command("init", "write a cpue.toml to start from")
    init.add_argument("folder", nargs="?", metavar="DIR")
    init.add_argument(
        "--from", dest="files", nargs="+", action="extend", metavar="FILE", help="draft the settings from these files"
    )
    init.add_argument(
        "--catch", nargs="+", action="extend", default=[], metavar="HEADER", help="the column or columns of catch"
    )
    init.add_argument("--catch-unit", choices=list(CATCH_UNITS), help="default: the header's own")
    init.add_argument("--effort", metavar="HEADER", help="the column of effort, or none for the catch of each record")
    init.add_argument("--species", metavar="NAME", help="the species to model, or a name for the catch")
    demo = command("demo", "simulate a hake-like fishery and run everything on it")
    demo.add_argument("folder", nargs="?", metavar="DIR", help="default: demo")
    refresh = command("refresh", "load changed sources, then build and test the marts with dbt")
    refresh.add_argument("--full", action="store_true", help="build every model, not only those that follow a change")
    fit = command("fit", "fit the analyses named, or else all that are not current")
    fit.add_argument("names", nargs="*", metavar="NAME")
    report = command("report", "write output/report.html, with its figures and tables as files beside it")
    report.add_argument(
        "--format", choices=["html", "docx"], default="html", help="docx also writes output/report.docx, for Word"
    )
    run = command("run", "refresh, fit and report, skipping what is current")
    run.add_argument(
        "--wait", type=float, default=0, metavar="SECONDS", help="how long in all to wait for other programs"
    )
    run.add_argument("--strict", action="store_true", help="fail on a serious finding that is not acknowledged")
    run.add_argument(
        "--allow", nargs="+", action="extend", default=[], metavar="[NAME:]KIND", help="serious findings to let pass"
    )
    for sub in (refresh, fit, run):
        sub.add_argument("--notes", action="store_true", help="also print the findings that are not warnings")
    accept = command("accept", "keep models' indices under a label, with the records and settings that led to them")
    accept.add_argument("names", nargs="+", metavar="MODEL")
    accept.add_argument("--as", dest="label", required=True, help="a name for this acceptance, such as 2025")
    accept.add_argument("--replace", action="store_true", help="overwrite what the label holds of these models")
    bridge = command("bridge", "split the change in an index since it was accepted into its causes")
    bridge.add_argument("name", metavar="MODEL")
    bridge.add_argument("--from", dest="label", help="default: the model's latest acceptance")
    query = command("query", "run read-only SQL or a saved query; with neither, list the saved queries")
    query.add_argument("sql", nargs="?", metavar="SQL_OR_NAME")
    query.add_argument("--format", choices=["table", "csv", "json"], default="table", help="csv and json are exact")
    export = command("export", "write indices as a stock assessment's input")
    export.add_argument("names", nargs="+", metavar="NAME", help="a model, MODEL:LEVEL, survey or loaded series")
    export.add_argument("--format", required=True, choices=EXPORT_FORMATS)
    export.add_argument("--accepted", metavar="LABEL", help="write models as they were accepted under this label")
    export.add_argument("--level", action="append", help="one level of a model's `by`; repeat it for several")
    export.add_argument(
        "--scale",
        choices=["geometric", "mean", "rate"],
        help="a geometric or arithmetic mean of 1 over the years written, or natural units (default: as stored)",
    )
    export.add_argument("--yearly", action="store_true", help="write a model with periods as one value a year")
    export.add_argument(
        "--process-error",
        type=float,
        nargs="?",
        const=0.2,
        default=0.0,
        metavar="CV",
        help="allow for year-to-year changes in catchability (0.2 if no c.v. follows)",
    )
    export.add_argument("--advised-cv", action="store_true", help="use a model's advised c.v., not its regression c.v.")
    export.add_argument("--vessel-cv", action="store_true", help="use its c.v. by vessel, without the shared errors")
    export.add_argument("--species", help="for a series that holds several")
    export.add_argument("--age", type=int, help="for a series at age")
    export.add_argument("--years", type=int, nargs=2, metavar=("FIRST", "LAST"), help="the years to write")
    export.add_argument("--exclude-years", type=int, nargs="+", default=[], metavar="YEAR", help="years to leave out")
    export.add_argument(
        "--stock", help="the stock to take from a series that holds several; jabba pads to its catch years"
    )
    export.add_argument("--fleet", type=int, default=1, help="ss3: the first series' fleet number (default: 1)")
    export.add_argument("--month", type=float, help="ss3: the month of the model's year (default: a survey's, or 7)")
    export.add_argument("--allow-stale", action="store_true", help="export a model that is not current")
    status = command("status", "show sources, row counts and what is stale")
    status.add_argument(
        "--check", action="store_true", help="exit with 1 unless the marts, analyses and report are current"
    )
    status.add_argument("--format", choices=["table", "json"], default="table")
    command("dbt", "run dbt itself on this warehouse, as in: cpue dbt docs generate")
    return top
