"""What must be the same in two models for their AICs or BICs to be compared."""

from collections.abc import Sequence

import pandas as pd

from analysis.standardisation.indices.part import Part
from analysis.standardisation.indices.reference import columns_of
from analysis.standardisation.records.exclusions import Sample
from analysis.standardisation.records.hashes import checksum
from analysis.standardisation.settings import Model
from warehouse.store.fingerprints import fingerprint


def _response(part: Part, model: Model) -> str:
    """On the log scale, effort only shifts each record's mean, so models with different measures of it compare."""
    family = part.family
    if family.is_chance:
        return "presence, penalised" if family.is_penalised else "presence"
    if family.is_logged or family.is_for_counts:
        return "log catch" if family.is_logged else "count"
    return f"catch per {model.per}" if model.per and not family.has_offset else "catch"


def _likelihood(part: Part, model: Model) -> str:
    if not part.estimate.random and not model.spatial:
        return _response(part, model)
    is_least_squares = part.family.is_logged and not part.family.is_censored
    is_marginal = is_least_squares and not model.spatial and not any(term.is_smooth for term in part.terms)
    return f"{_response(part, model)}, {'marginal over' if is_marginal else 'conditional on'} random effects"


def model_basis(parts: Sequence[Part], sample: Sample, model: Model) -> pd.DataFrame:
    """The model's row of results.model_basis. Records that stayed in an engine are known by their yearly totals."""
    records, likelihood = parts[0].design.records, "; ".join(_likelihood(part, model) for part in parts)
    if model.weights:
        cells = [] if isinstance(model.weights, str) else sorted({*columns_of([model.time]), *model.weights.equal})
        likelihood += f"; weights equal by {', '.join(cells)}" if cells else f"; weights {model.weights}"
    totals = [f"{row.Index} {row.positives} {row.catch_kg:.9g}" for row in sample.totals.itertuples()]
    fitted = checksum(records) if len(records) else fingerprint(totals, len(parts[0].design), model.zero_catch_kg)
    return pd.DataFrame([{"like_model": model.like, "likelihood": likelihood, "checksum": fitted}])
