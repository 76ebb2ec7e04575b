"""The index with tactics, for a model that has no `targeting` and whose records have other species."""

import json
from collections.abc import Iterator
from contextlib import suppress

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
CAUSE = "The mix of other species shows a change of target that no term records."


def _change(subset: Subset, mix: Mix, number: int | None, with_empty: bool = False) -> Change | None:
    with suppress(EstimationError):
        tactic = find_clusters(mix, number, subset.model.seed, with_empty).columns(mix)[TACTIC]
        return subset.change_with(TACTIC, **{TACTIC: as_series(tactic)})
    return None


def _agree(remedied: Change, of_others: Change) -> bool:
    """Whether the remedy makes at least half of the change that the other species point to."""
    wanted = of_others.ratio.log_value
    return bool(
        remedied.matters
        and remedied.ratio.log_value.shape == wanted.shape
        and remedied.ratio.log_value @ wanted > wanted @ wanted / 2
    )


def with_tactics(subset: Subset) -> Iterator[Variant]:
    """The evidence comes from the other species alone. Clusters that see the species' own share can take its trend."""
    if subset.model.targeting or subset.mix is None or TACTIC in subset.model.columns:
        return
    try:
        mix = subset.mix.of_species(chosen_species(subset.mix, None))
    except EstimationError:  # too few species
        return
    if not (of_others := _change(subset, mix.without_own(), CLUSTERS, with_empty=True)):
        return
    for number in (None, CLUSTERS) if of_others.matters else ():
        if (remedied := _change(subset, mix, number)) and _agree(remedied, of_others):
            keys = f", number = {number}" * bool(number)
            keys += (
                f", species = {json.dumps(sorted(mix.species[1:]), ensure_ascii=False)}" * subset.species_are_columns
            )
            remedy = f'Add targeting = {{ method = "clusters"{keys} }} to the model.'
            yield Variant("tactics", ("With tactics as a term",), remedied, "targeting", remedy, (CAUSE,))
            return
    # The other species' own rises and falls move their clusters too, so by themselves those must show more.
    kind = "targeting" if of_others.size > UNCONFIRMED else ""
    remedy = "Clusters of all the species do not correct it. Narrow the fishery to one kind of fishing, with `where`."
    yield Variant("tactics", ("With clusters of the other species as a term",), of_others, kind, remedy, (CAUSE,))
