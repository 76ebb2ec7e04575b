"""The names of series. Each level of a model's `by` is one, named MODEL:LEVEL in marts.abundance_index."""

from collections.abc import Iterable


def level_series(model: str, level: str) -> str:
    """The name of one level's series."""
    return f"{model}:{level}"


def model_of(series: str, models: Iterable[str]) -> str | None:
    """Which of these models has a level that would be named so, if any. Either part may itself hold a colon."""
    return max((model for model in models if series.startswith(level_series(model, ""))), key=len, default=None)
