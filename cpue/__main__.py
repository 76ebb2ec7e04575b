"""The `cpue` command, and `python -m cpue`."""

import sys

from cpue._namesakes import search_namesakes_last


def main() -> int:
    search_namesakes_last()  # the command runs none of the user's Python, so it needs none of their names
    from cpue import cli

    return cli.main()


if __name__ == "__main__":
    sys.exit(main())
