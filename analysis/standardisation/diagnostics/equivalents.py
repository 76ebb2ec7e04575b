"""The same model as statsmodels fits it, from the whole design matrix."""

from typing import Any

import numpy as np
import pandas as pd
from statsmodels.genmod import families
from statsmodels.genmod.generalized_linear_model import GLM
from statsmodels.regression.linear_model import OLS, WLS
from statsmodels.regression.mixed_linear_model import MixedLM, VCSpec

from analysis.standardisation.design.blocks import Chunk
from analysis.standardisation.indices.part import Part
from analysis.standardisation.spatial.part import SpatialPart
from warehouse.errors import CpueError

MOST_DENSE_CELLS = 200_000_000


def _design_matrix(part: Part) -> pd.DataFrame:
    columns = part.estimate.columns
    part.design.require_records()
    if len(part.design) * columns.rank > MOST_DENSE_CELLS:
        raise CpueError(
            f"statsmodels needs the whole design matrix, and {len(part.design):,} records by {columns.rank:,} "
            "coefficients is too large. Fit a sample of the records."
        )
    names = [
        f"{block.term}[{block.column_labels[i]}]".removesuffix("[]")
        for block, kept in zip(columns.blocks, columns.kept, strict=True)
        for i in kept
    ]
    return pd.DataFrame(columns.rows(Chunk(part.design.records)), columns=names)


def _given_weights(part: Part) -> np.ndarray:
    """Each record's weight, with prior weights on the user's own scale."""
    return part.design.weights.as_counts().times(np.ones(len(part.design)))


def _mixed(part: Part, exog: pd.DataFrame) -> Any:
    """The MixedLM result. That takes one grouping, so crossed terms need one group that holds every record.

    It takes no weights either, so each record's row is multiplied by the root of its weight.
    """
    root = np.sqrt(_given_weights(part))
    blocks, chunk = [random.block for random in part.estimate.random], Chunk(part.design.records)
    codes = [np.asarray(chunk.codes(block)) for block in blocks]
    nested = all(blocks[0].term.identity <= block.term.identity for block in blocks)
    groups = codes[0] if nested else np.zeros(len(exog), dtype=int)
    seen = [[(groups == g, np.unique(code[groups == g])) for g in np.unique(groups)] for code in codes]
    components = VCSpec(
        [block.term.text for block in blocks],
        [[[b.labels[i] for i in levels] for _, levels in s] for b, s in zip(blocks, seen, strict=True)],
        [
            [(code[own, None] == levels) * root[own, None] for own, levels in s]
            for code, s in zip(codes, seen, strict=True)
        ],
    )
    return MixedLM(root * part.fitted.observed, exog.mul(root, axis=0), groups, exog_vc=components).fit(reml=True)


def to_statsmodels(part: Part, per: str | None) -> Any:
    """The OLS, WLS, MixedLM or GLM result that is equivalent to a fitted part. Raises CpueError if there is none."""
    if isinstance(part, SpatialPart):
        raise CpueError("statsmodels has no model with spatial fields.")
    if part.family.is_censored:
        raise CpueError("statsmodels has no model of censored catches.")
    if any(term.is_smooth for term in part.terms) or (part.estimate.random and not part.family.is_logged):
        raise CpueError("statsmodels has no model like this one, with smooths or with random terms in this family.")
    if part.estimate.random and part.design.weights.are_equalising:
        raise CpueError("statsmodels has no mixed model with sandwich errors, which equal weights need.")
    exog, weights = _design_matrix(part), None if part.design.weights.values is None else _given_weights(part)
    errors = "HC0" if part.design.weights.are_equalising else "nonrobust"
    if part.estimate.random:
        return _mixed(part, exog)
    if part.family.is_logged:
        y = part.fitted.observed
        return (OLS(y, exog) if weights is None else WLS(y, exog, weights)).fit(cov_type=errors)
    y, offset = part.family.response(part.design.records, per)
    model = GLM(y, exog, part.family.statsmodels_family(families), offset=offset, var_weights=weights)
    return model.fit(start_params=part.estimate.coefficients, maxiter=2, cov_type=errors)
