"""The rows of the result tables of targeting."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from analysis.standardisation.records.arrays import Category, Records
from analysis.standardisation.targeting import tables
from analysis.standardisation.targeting.clusters import Clusters
from analysis.standardisation.targeting.components import Components
from analysis.standardisation.targeting.mix import Mix, shares, species_in_each, summed_by
from analysis.standardisation.targeting.reading import as_text
from analysis.standardisation.targeting.settings import COMPONENTS, TACTIC
from analysis.standardisation.targeting.stephens_maccall import IS_KEPT, Filter
from analysis.standardisation.targeting.targeted import Targeted, as_series
from warehouse.store.schema import Table

PRESENCE = "presence"


def _category(values: pd.Series) -> Category:
    codes, labels = pd.factorize(values, sort=values.name == "fishing_year")
    return Category(codes, np.asarray(labels))


def _counts(records: Records, group: np.ndarray, size: int) -> dict[str, np.ndarray | None]:
    return {"records": np.bincount(group, minlength=size), "vessels": records.vessels_in(group, size)}


def _species(axis: str, mix: Mix, records: Records, values: np.ndarray) -> pd.DataFrame:
    vessels, column = None, records.columns.get("vessel_id")
    if isinstance(column, Category) and len(column.labels):
        of_known = summed_by(column.codes + 1, mix.catches)[1:]
        vessels = np.bincount(of_known.indices, minlength=len(mix.species))
    counts = {"records": mix.records_with_each(), "vessels": vessels}
    return pd.DataFrame({"axis": axis, "species": mix.species, "value": values, **counts})


def _by_species(rule: Clusters | Components | Filter, mix: Mix, records: Records) -> Iterator[pd.DataFrame]:
    if isinstance(rule, Clusters):
        for code, label in enumerate(rule.labels):
            own = mix.where(is_own := records.category(TACTIC).codes == code)
            mean = shares(own.catches).sum(axis=0) / max(int(np.count_nonzero(species_in_each(own.catches))), 1)
            yield _species(label, own, records[is_own], mean)
    elif isinstance(rule, Components):
        for name, loadings in zip(COMPONENTS, rule.loadings.T, strict=False):
            yield _species(name, mix, records, loadings)
    else:
        yield _species(PRESENCE, mix.without_own(), records, rule.coefficients)


def _by_year(rule: Clusters | Components | Filter, records: Records) -> Iterator[pd.DataFrame]:
    year, everything = records.year, np.ones(len(records), bool)
    if isinstance(rule, Clusters):
        members = {label: records.category(TACTIC).codes == code for code, label in enumerate(rule.labels)}
    else:
        members = {PRESENCE: records.numbers(IS_KEPT)} if isinstance(rule, Filter) else {}
    values = members or {name: records.numbers(name) for name in COMPONENTS if name in records.columns}
    for axis, value in values.items():
        behind = records[members.get(axis, everything)]
        columns = {"fishing_year": year.labels.astype(int), "value": year.sums(value) / year.counts()}
        yield pd.DataFrame({"axis": axis, **columns, **_counts(behind, behind.year.codes, len(year.labels))})


def targeting_frames(targeted: Targeted) -> dict[Table, pd.DataFrame]:
    """Of all the core records, whether or not the model could use them."""
    assert targeted.model.targeting
    core, rule = targeted.is_core, targeted.scorer.rule
    rows = targeted.rows.loc[core, targeted.rows.columns.isin(["event_id", "fishing_year", "vessel_id"])]
    made = {name: column[core] for name, column in targeted.columns.items()}
    records = Records({**{name: _category(rows[name]) for name in rows.columns if name != "event_id"}, **made})
    each = {
        "event_id": as_text(rows["event_id"] if "event_id" in rows else pd.Series(np.arange(len(rows)))),
        "fishing_year": pd.array(records.year.labels, "Int64").take(records.year.codes, allow_fill=True),
        **{name: as_series(column) for name, column in made.items()},
    }
    summaries = {
        tables.TARGETING_SPECIES: _by_species(rule, targeted.mix.where(core), records),
        tables.TARGETING_YEAR: _by_year(rule, records.where(records.year.codes >= 0)),
    }
    method = targeted.model.targeting.method
    frames = {table: pd.concat(pieces, ignore_index=True).assign(method=method) for table, pieces in summaries.items()}
    return frames | {tables.RECORD_TARGETING: pd.DataFrame(each, copy=False)}
