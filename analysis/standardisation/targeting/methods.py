"""How a model allowed for targeting, for the report's methods."""

from collections.abc import Iterator
from dataclasses import replace

from analysis.prose import Fitted
from analysis.standardisation.settings import Model
from analysis.standardisation.targeting import tables
from warehouse.console import counted


def _axes(fit: Fitted[Model]) -> int:
    return int(fit.frames[tables.TARGETING_YEAR].axis.nunique())


def as_fitted(fit: Fitted[Model]) -> Fitted[Model]:
    """With as many components among its terms as it had, which its settings need not say."""
    return replace(fit, options=fit.options.with_targeting_columns(_axes(fit))) if fit.options.targeting else fit


def targeting_sentences(fit: Fitted[Model]) -> Iterator[str]:
    if not (targeting := fit.options.targeting):
        return
    others = "that the analyst listed" if targeting.species else "that were caught in at least 1% of the records"
    yield f"Targeting was inferred from the catches of the other species {others}."
    if targeting.method == "clusters":
        number = targeting.number or "between two and six"
        yield (
            "Each trip's catches, or a record's if it had no trip, were taken as shares, the fishery's own species "
            f"included. Their square roots were grouped by k-means into {number} clusters, or tactics "
            "(He et al. 1997; Hoyle et al. 2024)."
        )
        if not targeting.number:
            yield "The number with the widest mean silhouette was used."
    elif targeting.method == "components":
        count = len(fit.options.targeting_columns)
        yield (
            "Each record's catches were taken as shares, the fishery's own species included. Their fourth roots were "
            f"reduced to {counted(count, 'principal component')} of the correlation matrix (Winker et al. 2013; "
            "Winker et al. 2014)."
        )
    else:
        yield (
            "A logistic regression on their presence gave each record's chance of catching the fishery's own species. "
            "The likeliest records were kept, as near as could be to the number that did catch it "
            "(Stephens & MacCall 2004)."
        )
