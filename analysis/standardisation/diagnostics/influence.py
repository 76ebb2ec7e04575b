"""What each term does to the index (Bentley et al. 2012), and the index as it stood at each step."""

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from analysis.standardisation.design.blocks import Block
from analysis.standardisation.design.cholesky import Factorisation
from analysis.standardisation.design.moments import as_matrix
from analysis.standardisation.indices.canonical import Index
from analysis.standardisation.indices.part import Part
from analysis.standardisation.terms import INTERCEPT

# A term's contribution to the linear predictor: for each block involved, a matrix from the estimated coefficients.
Contribution = dict[Block, np.ndarray | csr_array]


def contributions(part: Part) -> dict[Block, Contribution]:
    """Each fixed term's contribution.

    Which of an interaction's columns are aliased is arbitrary. So whatever its main terms could explain is handed
    back to them, which leaves the fit unchanged and makes each term's share independent of labels and order.
    """
    columns, products = part.estimate.columns, part.fitter.columns.products
    shares: dict[Block, Contribution] = {block: {block: columns.selector(block)} for block in columns.blocks}
    for block in sorted(columns.blocks, key=lambda block: -len(block.term.factors)):
        inside = [other for other in columns.blocks if other.term.identity < block.term.identity]
        if len(inside) > 1:
            mains = Factorisation.of(inside, products)
            moved = mains.root.solve(mains.against(block, products) @ shares[block][block])
            for main in inside:
                gain = mains.selector(main) @ moved
                shares[main][main] = shares[main][main] + gain
                shares[block][main] = -gain
    return shares


def annual_influence(part: Part) -> pd.DataFrame:
    """A term's mean contribution in each year less its mean over all records, on the scale of the link.

    The means of a year's periods and levels are combined as their effects are.
    """
    time, estimate = part.design.block(part.time), part.estimate

    def products(a: Block, b: Block) -> np.ndarray:
        if part.separated is None:
            return part.fitter.columns.products(a, b)
        return as_matrix(part.design.sums([(a, b)], part.design.weights.times(1.0 - part.separated))[0], a, b)

    counts = products(time, time).diagonal()
    totals = {
        block.term.text: sum(
            products(time, piece) @ (matrix @ estimate.coefficients) for piece, matrix in share.items()
        )
        for block, share in contributions(part).items()
        if block.term not in (INTERCEPT, part.time)
    }
    totals |= {random.block.term.text: products(time, random.block) @ random.effects for random in estimate.random}
    rows = []
    for term, total in totals.items():
        by_year = part.to_years @ (total / counts.clip(min=1e-300))
        influence = np.exp(by_year - np.average(by_year, weights=part.times.year.sums(counts)))
        rows += [(term, *own) for own in zip(part.years, influence, strict=True)]
    return pd.DataFrame(rows, columns=["term", "fishing_year", "influence"])


def influence_summary(annual: pd.DataFrame) -> pd.DataFrame:
    rows = []
    for term, years in annual.groupby("term", sort=False):
        delta = np.log(years.influence)
        slope = np.polyfit(years.fishing_year - years.fishing_year.mean(), delta, 1)[0]
        rows.append({"term": term, "overall": np.expm1(np.abs(delta).mean()), "trend": np.expm1(slope)})
    return pd.DataFrame(rows, columns=["term", "overall", "trend"])


def step_indices(part: Part, total: Index | None, summed_over: str) -> pd.DataFrame:
    """The index at each step, and last any `total`. Time is added to the steps that come before it."""
    frames = []
    for step, term in enumerate(part.terms, 1):
        terms = part.terms[:step]
        terms = terms if part.time in terms else (*terms, part.time)
        values = np.exp(
            part.index.log_value if terms == part.terms else part.log_index(part.fitter.coefficients(terms))
        )
        frames.append(pd.DataFrame({"step": step, "term": term.text, "fishing_year": part.years, "value": values}))
    if total:
        last = {"step": len(part.terms) + 1, "term": f"summed over {summed_over}", "fishing_year": total.years}
        frames.append(pd.DataFrame(last | {"value": np.exp(total.log_value)}))
    return pd.concat(frames)
