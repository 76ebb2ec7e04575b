"""The checks that need only an index, made for the series that were loaded and not fitted."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from analysis.stored import Reader
from analysis.trust.measures import OF_ANY_INDEX, largest_jump, lowest_correlation, usable_comparisons

KEYS = ["series", "stock", "species"]


def _loaded(reader: Reader) -> pd.DataFrame:
    """An index at age rightly jumps with each cohort, and an assessment's biomass is no observation."""
    index = reader.table("marts.abundance_index")
    given = index.filter(index.origin == "loaded", index.age.isnull(), index.kind.fill_null("") != "model")
    columns = [*KEYS, "kind", "year", "value"]
    return reader.frame(given.select([name for name in columns if name in index.columns])).reindex(columns=columns)


def _of_series(fits: pd.DataFrame, key: dict[str, Any]) -> pd.DataFrame:
    """The comparisons that tested a series."""
    for name in ("stock", "species"):
        if key[name] is not None and name in fits:
            fits = fits[fits[name].isna() | (fits[name] == key[name])]
    return fits[fits.cpue_series == key["series"]]


def series_checks(reader: Reader) -> Iterator[dict[str, Any]]:
    """The rows of results.series_check. Only positive values count, since a zero has no ratio to the next."""
    fits = usable_comparisons(reader)
    for _, rows in _loaded(reader).groupby(KEYS, dropna=False):
        key = {name: min(rows[name].dropna(), default=None) for name in (*KEYS, "kind")}
        logs = rows.value[rows.value > 0].apply(np.log).groupby(rows.year).mean()
        values = {
            "years": len(logs),
            "largest_jump": largest_jump(logs.index.to_numpy(float), logs.to_numpy(float)),
            "survey_agreement": lowest_correlation(_of_series(fits, key), [str(key["series"])]),
        }
        for name, value in values.items():
            yield key | {"check_name": name} | OF_ANY_INDEX[name].outcome(value)
