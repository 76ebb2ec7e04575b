"""Errors that are the user's to fix. The command prints them as one message and exits 2."""

from collections.abc import Iterable
from difflib import get_close_matches


class CpueError(ValueError):
    """A mistake in settings, files or data, with a message that says what to do."""


class SettingsError(CpueError):
    """A key or value in cpue.toml, or an option of a function, is wrong."""


class SourceError(CpueError):
    """A source file is missing or cannot be read."""


class WarehouseError(CpueError):
    """The database is missing, busy or refused a change."""


class EstimationError(CpueError):
    """The data cannot support the analysis that was asked for."""


def listing(items: Iterable[object], most: int = 12) -> str:
    """Items joined by commas, cut short if there are many."""
    names = [str(item) for item in items]
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")


def suggestion(wrong: str, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest right name, or else lists the choices."""
    by_lower = {choice.lower(): choice for choice in choices}
    lower = wrong.lower()
    near = get_close_matches(lower, by_lower, n=1) or [name for name in by_lower if lower and lower in name]
    if near:
        return f"Did you mean '{by_lower[near[0]]}'?"
    return f"The choices are: {listing(by_lower.values(), 30)}." if by_lower else "None is defined."
