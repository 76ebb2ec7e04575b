"""The `cpue` command, and `python -m cpue`."""

import gc
import sys

from cpue._namesakes import search_namesakes_last


def main() -> int:
    search_namesakes_last()  # the command runs none of the user's Python, so it needs none of their names
    # Most objects are made by imports and last to the end, so looking for garbage among them only costs time.
    gc.set_threshold(200_000, 10, 10)
    # Once it has freed a block this large, glibc reuses freed arrays instead of asking for new pages each time.
    bytes(30_000_000)
    from analysis import cli

    status = cli.main()
    gc.freeze()
    return status


if __name__ == "__main__":
    sys.exit(main())
