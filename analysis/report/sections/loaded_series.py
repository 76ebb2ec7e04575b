"""The checks on series that were loaded. They are made afresh, so that they are of the series as they now are."""

from collections.abc import Iterator

import pandas as pd

from analysis.document import Block, Detail, Section, Tabulation, Text
from analysis.report.cells import CHECKS
from analysis.stored import Reader
from analysis.trust.loaded_series import KEYS, series_checks
from analysis.trust.measures import OF_ANY_INDEX
from warehouse.errors import listing

COLUMNS = {"years": "years", "largest_jump": "largest_jump", "survey_agreement": "lowest_correlation"}
LONGEST_MAIN_TABLE = 25  # rows


def _by_series(checks: pd.DataFrame) -> pd.DataFrame:
    """One row for each series, with its measures and the checks that it is outside."""
    rows = []
    for _, own in checks.groupby(KEYS, dropna=False, sort=False):
        measures = dict(zip(own.check_name.map(COLUMNS), own.value, strict=True))
        outside = ", ".join(CHECKS.get(name, name.replace("_", " ")) for name in own.check_name[own.is_ok.eq(False)])
        rows.append(
            {name: own[name].iloc[0] for name in (*KEYS, "kind")} | measures | {"outside_limit": outside or None}
        )
    return pd.DataFrame(rows)


def _table(name: str, series: pd.DataFrame, what: str) -> Tabulation:
    years, jump, agreement = (OF_ANY_INDEX[check].limit for check in COLUMNS)
    caption = (
        f"Checks of {what}, after Dunn et al. (2000), Table 5. A series should have {years:g} years or more, change "
        f"by no more than a factor of {jump:g} in a year, and have a correlation of {agreement:g} or more, on the log "
        "scale, with any reference that it was compared with."
    )
    return Tabulation(name, series.reset_index(drop=True), caption, marked=series.outside_limit.notna().tolist())


def _blocks(series: pd.DataFrame, in_full: bool) -> Iterator[Block]:
    cpue, surveys = series[series.kind != "survey"], series[series.kind == "survey"]
    if len(cpue):
        outside = cpue.series[cpue.outside_limit.notna()].unique()
        found = f"These are outside a limit: {listing(outside)}." if len(outside) else "None is outside a limit."
        yield Text(f"Indices that were calculated elsewhere were given the checks that need no records. {found}")
        table = _table("checks_cpue", cpue, "the indices that were calculated elsewhere")
        yield table if in_full or len(cpue) <= LONGEST_MAIN_TABLE else Detail([table])
    if len(surveys):
        table = _table("checks_survey", surveys, "the survey series that were calculated elsewhere")
        yield table if in_full else Detail([table])


def loaded_series(reader: Reader, in_full: bool = False) -> Section:
    """`in_full` is for a page that has no appendix."""
    checks = pd.DataFrame(series_checks(reader))
    blocks = list(_blocks(_by_series(checks), in_full)) if len(checks) else []
    return Section("Indices from elsewhere", blocks, "loaded_series")
