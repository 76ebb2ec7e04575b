"""The same model as statsmodels fits it, from the whole design matrix."""

from typing import Any

import numpy as np
import pandas as pd
from statsmodels.genmod import families as their
from statsmodels.genmod.generalized_linear_model import GLM
from statsmodels.regression.linear_model import OLS
from statsmodels.regression.mixed_linear_model import MixedLM, VCSpec

from analysis.standardisation.design.blocks import Chunk
from analysis.standardisation.fitters import families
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


def _mixed(part: Part, exog: pd.DataFrame) -> Any:
    """MixedLM takes one grouping. Crossed terms need one group that holds every record."""
    blocks, chunk = [random.block for random in part.estimate.random], Chunk(part.design.records)
    codes = [np.asarray(chunk.codes(block)) for block in blocks]
    nested = all(blocks[0].term.identity <= block.term.identity for block in blocks)
    groups = codes[0] if nested else np.zeros(len(exog), dtype=int)
    seen = [[(code[groups == g], np.unique(code[groups == g])) for g in np.unique(groups)] for code in codes]
    components = VCSpec(
        [block.term.text for block in blocks],
        [[[b.labels[i] for i in levels] for _, levels in s] for b, s in zip(blocks, seen, strict=True)],
        [[(code[:, None] == levels).astype(float) for code, levels in s] for s in seen],
    )
    return MixedLM(part.fitted.observed, exog, groups, exog_vc=components).fit(reml=True)


def _their_family(family: families.Family) -> Any:
    match family:
        case families.Tweedie():
            return their.Tweedie(their.links.Log(), var_power=family.power)
        case families.NegativeBinomial():
            return their.NegativeBinomial(their.links.Log(), alpha=1 / family.theta)
        case families.Gamma():
            return their.Gamma(their.links.Log())
        case families.Binomial():
            return their.Binomial()
    raise NotImplementedError(f"The {family.name} family has no counterpart in statsmodels.")


def to_statsmodels(part: Part, per: str | None) -> Any:
    if isinstance(part, SpatialPart):
        raise CpueError("statsmodels has no model with spatial fields.")
    is_lognormal = isinstance(part.family, families.Lognormal)
    if any(term.is_smooth for term in part.terms) or (part.estimate.random and not is_lognormal):
        raise CpueError("statsmodels has no model like this one, with smooths or with random terms in this family.")
    exog = _design_matrix(part)
    if is_lognormal:
        return _mixed(part, exog) if part.estimate.random else OLS(part.fitted.observed, exog).fit()
    y, offset = part.family.response(part.design.records, per)
    return GLM(y, exog, _their_family(part.family), offset=offset).fit(
        start_params=part.estimate.coefficients, maxiter=2
    )
