"""dbt's process does not outlive the command that started it."""

import subprocess
import sys

from warehouse.build import dbt_child


def test_the_child_stops_when_its_parents_pipe_closes():
    command = [sys.executable, "-P", dbt_child.__file__, "--help"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as child:
        child.stdin.close()  # as when the parent is killed
        assert (child.stdout.read(), child.wait()) == (b"", 1)
