"""dbt, in a process that ends when its parent does.

dbt keeps the database locked after an in-process run, so it runs as a child. If the parent is killed, the pipe on
standard input closes, and the child stops before it can get in the way of the next run.

This is dbt's own command line, unless it is given --take-orders. Then it imports dbt and reads the pipe, one line
of JSON to an order, so that importing and parsing go on while the parent loads files.
"""

import gc
import json
import os
import sys
import threading
from collections.abc import Callable
from pathlib import Path
from queue import Queue
from typing import Any


def _listen(pipe: int, orders: Queue[dict[str, Any]]) -> None:
    with os.fdopen(pipe, "rb", buffering=0) as lines:
        for line in lines:
            orders.put(json.loads(line))
    os._exit(1)


def _node(result: Any) -> dict[str, Any]:
    node = result.node
    return {
        "name": node.name,
        "package": node.package_name,
        "file": node.original_file_path,
        "is_model": node.resource_type == "model",
        "relation": [node.schema, node.alias],
        "description": node.description,
        "sql": getattr(node, "compiled_code", None),
        "status": str(result.status),
        "failures": result.failures,
        "message": result.message,
    }


def _skip_checks_of_form() -> None:
    """dbt builds a JSON Schema for each kind of YAML entry, to check files that cpue ships and its tests have checked.

    docs/architecture.md has the saving. A project that has files of its own gets every check.
    """
    from dbt_common.dataclass_schema import dbtClassMixin

    dbtClassMixin.json_schema = classmethod(lambda cls: {})  # type: ignore[method-assign, assignment]


def _remembered(method: Callable[..., Any]) -> Callable[..., Any]:
    """A method of Jinja's environment, run only once for each text. Neither dbt nor Jinja changes what it returns."""
    known: dict[tuple[type, str], Any] = {}

    def once(environment: object, source: object, *arguments: Any, **options: Any) -> Any:
        if arguments or options or not isinstance(source, str):
            return method(environment, source, *arguments, **options)
        if (key := (type(environment), source)) not in known:
            known[key] = method(environment, source)
        return known[key]

    return once


def _read_each_template_once() -> None:
    """dbt parses every macro twice, compiles every model twice, and compiles a shared description at every use.

    dbt's first compilation overlooks a few mistakes, so this is not for a project with files of its own.
    """
    from dbt_common.clients.jinja import MacroFuzzEnvironment

    for name in ("parse", "compile"):
        setattr(MacroFuzzEnvironment, name, _remembered(getattr(MacroFuzzEnvironment, name)))


def _drop_debug_events() -> None:
    """A refresh logs none of them, but dbt would make each into a message before it found that out."""
    from dbt_common.events.event_manager import EventManager

    fire = EventManager.fire_event

    def fire_unless_debug(manager: EventManager, e: Any, level: Any = None, *arguments: Any, **options: Any) -> None:
        if (level or e.level_tag()) != "debug":
            fire(manager, e, level, *arguments, **options)

    EventManager.fire_event = fire_unless_debug  # type: ignore[method-assign, assignment]


def _serve(orders: Queue[dict[str, Any]]) -> None:
    """The first order says where to work, and the second what to build."""
    from dbt.cli.main import dbtRunner

    place = orders.get()
    os.chdir(place["folder"])
    os.environ.update(place["environment"])
    if "CPUE_PACKAGES" not in os.environ:
        _skip_checks_of_form()
        _read_each_template_once()
    _drop_debug_events()
    if on_spark := os.environ.get("CPUE_SPARK_BUILD"):
        from warehouse.build.spark import open_for_dbt

        open_for_dbt(Path(on_spark))
    parsed: Any = dbtRunner().invoke(["parse", *place["flags"]]).result if orders.empty() else None
    order = orders.get()
    outcome = dbtRunner(manifest=parsed).invoke([*order["arguments"], *place["flags"]])
    nodes = [_node(result) for result in getattr(outcome.result, "results", ())]
    report = {"succeeded": outcome.success, "error": str(outcome.exception or ""), "nodes": nodes}
    Path(order["outcome"]).write_text(json.dumps(report), encoding="utf-8")
    gc.freeze()  # or the last collection, at exit, would take as long as a small build


def main() -> None:
    # A read pending on descriptor 0 itself blocks imports of compiled modules on Windows.
    pipe, orders = os.dup(0), Queue[dict[str, Any]]()
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    threading.Thread(target=_listen, args=(pipe, orders), daemon=True).start()
    gc.disable()  # dbt keeps nearly all that it makes, so collecting only costs time
    if sys.argv[1:] == ["--take-orders"]:
        _serve(orders)
    else:
        from dbt.cli.main import cli

        cli(prog_name="cpue dbt")


if __name__ == "__main__":
    main()
