"""The index with tactics, where the records have other species."""

import json
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from analysis.standardisation.causes.subset import Subset
from analysis.standardisation.diagnostics.variants import Change, Variant
from analysis.standardisation.targeting.clusters import find_clusters
from analysis.standardisation.targeting.mix import Mix
from analysis.standardisation.targeting.reading import chosen_species
from analysis.standardisation.targeting.settings import TACTIC
from analysis.standardisation.targeting.targeted import as_series
from warehouse.errors import EstimationError

CLUSTERS = 4  # of the other species alone, where too many do no harm
UNCONFIRMED = 2.0  # large changes
ENOUGH = 0.85
TRIED = "tactic_that_is_tried"
CAUSE = "The mix of other species shows a change of target that no term records."


def _change(subset: Subset, mix: Mix, number: int | None, with_empty: bool = False) -> Change | None:
    with suppress(EstimationError):
        tactic = find_clusters(mix, number, subset.model.seed, with_empty).columns(mix)[TACTIC]
        return subset.change_with(TRIED, **{TRIED: as_series(tactic)})
    return None


def _share_made(remedied: Change | None, of_others: Change) -> float:
    """How much of the change that the other species point to is made by a remedy."""
    wanted = of_others.ratio.log_value
    if not remedied or not remedied.matters or len(remedied.ratio.years) != len(wanted):
        return 0.0
    return float(remedied.ratio.log_value @ wanted / (wanted @ wanted))


def _remedied(subset: Subset, mix: Mix, of_others: Change) -> Iterator[Variant]:
    """With the default number of clusters, or with more if that leaves much undone. Nothing if neither does half."""
    number, change = None, _change(subset, mix, None)
    if (share := _share_made(change, of_others)) < ENOUGH:
        more = _change(subset, mix, CLUSTERS)
        number, change = (CLUSTERS, more) if _share_made(more, of_others) > share + 0.1 else (None, change)
    if _share_made(change, of_others) > 0.5:
        keys = f", number = {number}" * bool(number)
        if subset.species_are_columns:
            keys += f", species = {json.dumps(sorted(mix.species[1:]), ensure_ascii=False)}"
        remedy = f'Add targeting = {{ method = "clusters"{keys} }} to the model.'
        yield Variant("tactics", ("With tactics as a term",), change, "targeting", remedy, (CAUSE,))


def with_tactics(subset: Subset) -> Iterator[Variant]:
    """The evidence comes from the other species alone. Clusters that see the species' own share can take its trend."""
    targeting = subset.model.targeting
    if subset.mix is None:
        return
    try:
        mix = subset.mix.of_species(chosen_species(subset.mix, None))
    except EstimationError:  # too few species
        return
    # A model's own clusters are of trips, so what they may have missed lies within trips.
    others = replace(mix, trips=np.arange(len(mix))).without_own() if targeting else mix.without_own()
    if not (of_others := _change(subset, others, CLUSTERS, with_empty=True)):
        return
    remedy = "Clusters of all the species do not correct it. Narrow the fishery to one kind of fishing, with `where`."
    if targeting:
        remedy = 'Try method = "clusters".'
        if targeting.method == "clusters":
            remedy = "Try a higher `number`. If targets change within trips, narrow the fishery with `where`."
    elif (
        of_others.matters and TACTIC not in subset.model.columns and (found := list(_remedied(subset, mix, of_others)))
    ):
        yield from found
        return
    # The other species' own rises and falls move their clusters too, so by themselves those must show more.
    kind = "targeting" if of_others.size > UNCONFIRMED else ""
    yield Variant("tactics", ("With clusters of the other species as a term",), of_others, kind, remedy, (CAUSE,))
