"""How catch rates go with a vessel's length and power (Vignaux & Gilbert 1993), and with the length of the tow."""

import numpy as np
import pandas as pd

from analysis.standardisation.indices.part import Part
from analysis.standardisation.records.arrays import Records
from analysis.standardisation.settings import VESSEL_ATTRIBUTES
from analysis.standardisation.tables import INFINITE_SE
from analysis.standardisation.terms import VESSEL

FEWEST_VESSELS = 4
LENGTHS = ("distance_nm", "duration_h")
POINTS = 80  # on the curve of catch rate against tow length


def has_vessel_effects(part: Part) -> bool:
    """Beside a term in length or power they are only what it leaves over, and would seem not to go with size."""
    terms = (*part.terms, *(random.block.term for random in part.estimate.random))
    return VESSEL in terms and not any(factor.column in VESSEL_ATTRIBUTES for term in terms for factor in term.factors)


def vessels_with_attributes(effects: pd.DataFrame, attributes: pd.DataFrame) -> pd.DataFrame:
    """`effects` are rows of results.term_effect and results.random_effect."""
    effects = effects[(effects.term.str.strip() == VESSEL.text) & (effects.effect_se < INFINITE_SE)]
    values = attributes.rename_axis("level").reset_index().melt("level", var_name="attribute")
    return effects[["level", "effect", "effect_se"]].merge(values[values.value > 0], on="level")


def power_relations(vessels: pd.DataFrame) -> pd.DataFrame:
    """The straight line of effect on the log of each attribute, with every vessel counting alike."""
    rows = []
    for attribute, own in vessels.groupby("attribute"):
        if len(own) < FEWEST_VESSELS or np.ptp(np.log(own.value)) < 1e-9 or own.effect.nunique() < 2:
            continue
        (of_x, shared), (_, of_effect) = np.cov(np.log(own.value), own.effect)
        slope, r2 = shared / of_x, min(shared**2 / of_x / of_effect, 1)
        slope_se = np.sqrt((1 - r2) * of_effect / of_x / (len(own) - 2))
        rows.append((attribute, len(own), slope, slope_se, 100 * r2))
    return pd.DataFrame(rows, columns=["attribute", "vessels", "exponent", "exponent_se", "r2_pct"])


def rate_by_tow_length(records: Records) -> pd.DataFrame:
    """A Gaussian kernel smooth of catch per mile, or else per hour (Phillips & Livingston 2004, Figure 2)."""
    for name in (name for name in LENGTHS if name in records.columns):
        length = records.numbers(name)
        known = np.isfinite(length) & (length > 0)
        if known.mean() < 0.5:
            continue
        length, catch = length[known], records.catch[known]
        span = tuple(np.quantile(length, [0.002, 0.998]))
        if span[0] == span[1]:
            continue
        counts, edges = np.histogram(length, POINTS, span)
        rates = np.histogram(length, POINTS, span, weights=catch / length)[0]
        kernel = np.exp(-0.5 * (np.subtract.outer(np.flatnonzero(counts), np.arange(POINTS)) / (POINTS / 25)) ** 2)
        middles = (edges[:-1] + edges[1:])[counts > 0] / 2
        columns = {"length": middles, "catch_rate": kernel @ rates / (kernel @ counts), "records": counts[counts > 0]}
        return pd.DataFrame({"measure": name, **columns})
    return pd.DataFrame()
