"""Terms in a model that can hardly be told from year, and so may take the trend from the index."""

from contextlib import suppress
from dataclasses import dataclass

from analysis.standardisation.diagnostics.variants import Change
from analysis.standardisation.indices.part import Part, with_terms
from analysis.standardisation.settings import Model
from analysis.standardisation.terms import Term
from warehouse.errors import EstimationError

NEARLY_CONFOUNDED = "It is nearly confounded with year, so the data can hardly tell its effect from abundance."


@dataclass(frozen=True)
class NearConfounding:
    terms: tuple[Term, ...]
    without: Part  # the part without them
    change: Change  # in the index, without them


def near_confounding(part: Part, model: Model) -> NearConfounding | None:
    """The part's terms that are nearly confounded with year, if the index is much changed without them."""
    terms = tuple(filter(part.is_like_year, part.terms))
    if not terms:
        return None
    with suppress(EstimationError):
        without = with_terms(part.family, part.design, model, part.name, tuple(t for t in part.terms if t not in terms))
        if (change := Change.between(part.index, without.index)).matters:
            return NearConfounding(terms, without, change)
    return None
