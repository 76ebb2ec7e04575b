"""From paired series to the populations of a hierarchical fit, in which each series appears once.

Series of one stock, species and age are one population if a chain of pairs joins them, in any of the comparisons. So a
survey that several CPUE series share is counted once, with one error.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from scipy.cluster.hierarchy import DisjointSet

from analysis.frames import each_group, each_row
from analysis.proportionality.comparison import with_sole_stock
from analysis.proportionality.quadrature import Population, contrasts
from warehouse.errors import listing
from warehouse.findings import Finding, caution

FEWEST_YEARS = 4
CELL = ["stock", "species", "age"]
ROLES = ("reference_series", "cpue_series")
Series = tuple[str, str]  # its role and its name


@dataclass(frozen=True)
class Assembled:
    populations: list[Population]
    members: pd.DataFrame  # one row per CPUE series, with the `population` and the `column` of its logs
    findings: list[Finding]

    def of(self, members: pd.DataFrame) -> list[Population]:
        """The populations of some members, with their surveys but with no other CPUE series."""
        chosen = [(self.populations[at], own.column) for at, own in each_group(members, "population")]
        return [Population(whole.logs[:, [*range(whole.surveys), *own]], whole.surveys) for whole, own in chosen]


def _faults(values: dict[Series, dict[int, set[float]]]) -> Iterator[tuple[Series, str]]:
    """The series that cannot be fitted, each with a reason."""
    logs = {}
    for series, years in values.items():
        if any(len(found) > 1 for found in years.values()):
            yield series, "two values in one year"
        elif len(years) < FEWEST_YEARS:
            yield series, f"fewer than {FEWEST_YEARS} years paired and above zero"
        elif len(set.union(*years.values())) == 1:
            yield series, "the same value in every year"
        else:
            logs[series] = {year: np.log(min(found)) for year, found in years.items()}
    # A copy would look like a series that has no error.
    for first, second in combinations(logs, 2):
        x, y = np.reshape([(logs[first][t], logs[second][t]) for t in logs[first] if t in logs[second]], (-1, 2)).T
        if len(x) >= FEWEST_YEARS and np.ptp(x) and np.ptp(y) and np.corrcoef(x, y)[0, 1] > 1 - 1e-10:
            yield second, "values that repeat another series"


def _joined(pairs: list[Any]) -> tuple[list[pd.DataFrame], dict[Series, str]]:
    """The logs of each population among one cell's pairs, with the surveys first, and why any series is in none."""
    edges = [(("reference", pair.reference_series), ("cpue", pair.cpue_series)) for pair in pairs]
    names = sorted({series for edge in edges for series in edge}, key=lambda series: (series[0] == "cpue", series[1]))
    values = {series: defaultdict[int, set[float]](set) for series in names}
    for (survey, cpue), pair in zip(edges, pairs, strict=True):
        if pair.cpue > 0 and pair.reference > 0:
            values[survey][pair.year].add(pair.reference)
            values[cpue][pair.year].add(pair.cpue)
    faults = dict(_faults(dict(values)))
    sets = DisjointSet(series for series in names if series not in faults)
    for edge in sorted(set(edges)):
        if faults.keys().isdisjoint(edge):
            sets.merge(*edge)
    frames = []
    for subset in sets.subsets():
        logs = {name: {t: np.log(min(found)) for t, found in values[name].items()} for name in names if name in subset}
        frame = pd.DataFrame(logs).sort_index()
        if len(subset) == 1:
            faults |= dict.fromkeys(subset, "no usable series to be paired with")
        elif len(list(contrasts(frame.to_numpy()))) < 2:
            faults |= dict.fromkeys(subset, "too few years in common with the others")
        else:
            frames.append(frame)
    return frames, faults


def _stocks_elsewhere(pairs: pd.DataFrame, role: str) -> pd.DataFrame:
    """For each pair, the `count` and `first` of the stocks that its series has at that species and age."""
    stocks = pairs.groupby([role, "species", "age"], dropna=False).stock
    return pd.DataFrame({"count": stocks.transform("nunique"), "first": stocks.transform("first")})


def _with_stocks(pairs: pd.DataFrame) -> pd.DataFrame:
    """A pair with no stock takes that of its comparison, or else of its series' other pairs, if there is only one."""
    of_comparisons = [with_sole_stock(own) for _, own in pairs.groupby("analysis", dropna=False)]
    pairs = pd.concat(of_comparisons, ignore_index=True)
    while lacking := pairs.stock.isna().sum():
        for role in ROLES:
            found = _stocks_elsewhere(pairs, role)
            pairs["stock"] = pairs.stock.fillna(found["first"].where(found["count"] == 1))
        if pairs.stock.isna().sum() == lacking:
            break
    return pairs


def _unplaced_findings(pairs: pd.DataFrame) -> Iterator[Finding]:
    """Series that are in a population with no stock, and in others as well."""
    is_stockless = pairs.stock.isna()
    twice = {
        name for role in ROLES for name in pairs[role][is_stockless & (_stocks_elsewhere(pairs, role)["count"] > 0)]
    }
    if twice:
        yield caution(
            "stock_ambiguous",
            f"Some pairs of {listing(sorted(twice))} have no stock, and others are of several stocks. Each set is "
            "fitted apart, so the same data may be counted more than once, and the intervals may be too narrow.",
            remedy="Give those series a `stock` in their index source, or leave a comparison out of `comparisons`.",
        )


def assemble(pairs: pd.DataFrame) -> Assembled:
    """`pairs` are rows of marts.paired_index."""
    pairs = _with_stocks(pairs)
    populations, members, left_out = list[Population](), [], defaultdict[str, list[str]](list)
    for cell, own in pairs.astype({"age": "Int64"}).groupby(CELL, dropna=False):
        frames, faults = _joined(list(each_row(own)))
        labels = own.groupby("cpue_series")[["gear", "species_group"]].first().to_dict("index")
        for frame in frames:
            columns: list[Any] = frame.columns.to_list()  # each is a role and a name
            surveys = [name for role, name in columns if role == "reference"]
            shared = dict(zip(CELL, cell, strict=True)) | {"reference_series": ", ".join(surveys)}
            members += [
                shared | labels[name] | {"cpue_series": name, "population": len(populations), "column": column}
                for column, (role, name) in enumerate(columns)
                if role == "cpue"
            ]
            populations.append(Population(frame.to_numpy(), len(surveys)))
        stock, _, age = cell
        where = ("" if pd.isna(stock) else f" of {stock}") + ("" if pd.isna(age) else f" at age {age}")
        for (_, name), reason in faults.items():
            left_out[reason].append(name + where)
    findings = [
        caution("series_left_out", f"{len(names)} series had {reason}, and were left out: {listing(sorted(names))}.")
        for reason, names in left_out.items()
    ]
    return Assembled(populations, pd.DataFrame(members), [*findings, *_unplaced_findings(pairs)])
