"""A fingerprint of what a chart shows, so that an unchanged figure is not drawn again.

It is made from values, since equal data can be stored, and so pickled, in many ways.
"""

import hashlib
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from functools import partial
from types import BuiltinMethodType, FunctionType, NoneType

import numpy as np
import pandas as pd

from analysis.drawing import Chart
from warehouse.store.fingerprints import fingerprint


def _column(values: "pd.Series | pd.Index") -> object:
    if values.dtype == object:  # pandas would hash 1 and "1" alike
        return _described(values.tolist())
    if isinstance(values.dtype, np.dtype):
        return [str(values.dtype), hashlib.sha256(values.to_numpy().tobytes()).hexdigest()]
    if isinstance(values.dtype, pd.StringDtype):
        return repr(values.tolist())
    digest = hashlib.sha256(pd.util.hash_pandas_object(values, index=False).to_numpy().tobytes()).hexdigest()
    order = _column(values.dtype.categories) if isinstance(values.dtype, pd.CategoricalDtype) else None
    return [str(values.dtype), order, digest]


def _described(value: object) -> object:
    """As JSON can hold it. Raises TypeError for a thing whose contents cannot be seen."""
    match value:
        case str() | int() | float() | NoneType() | np.generic() | range() | pd.Timestamp():
            return repr(value)
        case pd.DataFrame():
            return [_described(value.columns), _described(value.index), [_column(each) for _, each in value.items()]]
        case pd.Series():
            return [_described(value.name), _described(value.index), _column(value)]
        case pd.Index():
            return [_described(list(value.names)), _column(value)]
        case np.ndarray():
            return [value.shape, _column(pd.Series(value.ravel()))]
        case list() | tuple():
            return [_described(each) for each in value]
        case Mapping():
            return [_described(pair) for pair in value.items()]
        case partial():
            return _described([value.func, value.args, value.keywords])
        case FunctionType() if "<" not in value.__qualname__:  # a lambda or an inner function may hold data of its own
            return f"{value.__module__}.{value.__qualname__}"
        case BuiltinMethodType():  # such as the __getitem__ of a dict of tables
            return _described([value.__name__, value.__self__])
    if is_dataclass(value):
        return [type(value).__name__, [_described(getattr(value, field.name)) for field in fields(value)]]
    if value is pd.NA or value is pd.NaT:
        return repr(value)
    raise TypeError(type(value).__name__)


def chart_fingerprint(chart: Chart, code: str) -> str | None:
    """`code` is a fingerprint of the code that draws. None means that it cannot be told whether the chart changed."""
    try:
        return fingerprint(code, _described(chart))
    except TypeError:
        return None
