"""dbt, in a process that ends when its parent does.

dbt keeps the database locked after an in-process run, so it runs as a child. If the parent is killed, the pipe on
standard input closes, and the child stops before it can get in the way of the next run.

Its arguments are dbt's. Where CPUE_OUTCOME names a file, what became of each model and test is written there as JSON.
"""

import json
import os
import sys
import threading
from pathlib import Path
from typing import Any


def _end_with_parent() -> None:
    """Exit as soon as the parent's end of standard input closes."""
    # A read pending on descriptor 0 itself blocks imports of compiled modules on Windows.
    pipe = os.dup(0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)

    def wait() -> None:
        os.read(pipe, 1)  # the parent writes nothing
        os._exit(1)

    threading.Thread(target=wait, daemon=True).start()


def _follows(node: Any) -> list[str]:
    """The models that dbt built first because the node refers to them."""
    return [name.split(".")[2] for name in node.depends_on.nodes if name.startswith("model.")]


def _node(result: Any) -> dict[str, Any]:
    """What became of one model or test, as plain values."""
    node = result.node
    return {
        "name": node.name,
        "package": node.package_name,
        "file": node.original_file_path,
        "is_model": node.resource_type == "model",
        "relation": [node.schema, node.alias],
        "description": node.description or (node.config.meta or {}).get("description", ""),
        "sql": getattr(node, "compiled_code", None),
        "follows": _follows(node),
        "status": str(result.status),
        "failures": result.failures,
        "message": result.message,
    }


def main() -> None:
    _end_with_parent()
    from dbt.cli.main import cli, dbtRunner

    if on_spark := os.environ.get("CPUE_SPARK_BUILD"):
        from warehouse.build.spark import open_for_dbt

        open_for_dbt(Path(on_spark))
    if report_file := os.environ.get("CPUE_OUTCOME"):
        outcome = dbtRunner().invoke(sys.argv[1:])
        nodes = [_node(result) for result in getattr(outcome.result, "results", ())]
        report = {"succeeded": outcome.success, "error": str(outcome.exception or ""), "nodes": nodes}
        Path(report_file).write_text(json.dumps(report), encoding="utf-8")
    else:
        cli(prog_name="cpue dbt")


if __name__ == "__main__":
    main()
