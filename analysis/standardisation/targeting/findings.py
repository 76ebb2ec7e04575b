"""What a reader should know of how targeting went."""

from collections.abc import Iterator, Mapping

import pandas as pd

from analysis.standardisation.targeting.stephens_maccall import Filter
from analysis.standardisation.targeting.tables import TARGETING_YEAR
from analysis.standardisation.targeting.targeted import Targeted
from warehouse.errors import listing
from warehouse.findings import Finding, Private, Years, caution, note, serious
from warehouse.store.schema import Table


def targeting_findings(targeted: Targeted, frames: Mapping[Table, pd.DataFrame]) -> Iterator[Finding]:
    """Of the mix and the filter. Clusters and components are judged by their stress tests."""
    if (unknown := targeted.mix.unmeasured) and targeted.model.targeting and not targeted.model.targeting.species:
        yield caution(
            "targeting_lacks_species",
            "The mix of species leaves out ",
            Private(listing(unknown), f"{len(unknown)} species"),
            ", since the size of many of their catches is not known. A change to or from those targets may be missed.",
            remedy="Load those catches. Or list the `species` to use, if the others tell the targets apart.",
        )
    if not isinstance(targeted.scorer.rule, Filter):
        return
    by_year = frames[TARGETING_YEAR]
    yield note(
        "targeting_filter",
        f"Stephens & MacCall's filter kept {by_year.records.sum():,} of {targeted.is_core.sum():,} records: from "
        f"{by_year.value.min():.0%} to {by_year.value.max():.0%} of each year's.",
    )
    if len(empty := by_year.fishing_year[by_year.records == 0]):
        yield serious(
            "targeting_keeps_no_record",
            "Stephens & MacCall's filter kept no record of ",
            Years(empty.tolist(), most=40),
            ". Either the fleet had left the species' habitat, or it did not record the other species.",
            remedy="Look at results.targeting_year, and try clusters, which keep every record.",
        )
