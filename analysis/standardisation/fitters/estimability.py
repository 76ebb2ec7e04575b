"""Why a year effect cannot be estimated. Dropping aliased columns without asking would give a wrong index."""

from collections.abc import Sequence

import numpy as np
from scipy.linalg import solve_triangular
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from analysis.standardisation.design.blocks import Block
from analysis.standardisation.design.cholesky import Factorisation, pivoted
from analysis.standardisation.design.encoders import Levels
from analysis.standardisation.design.sums import Design
from analysis.standardisation.design.times import Times
from analysis.standardisation.fitters.protocol import Columns, Estimate, Terms
from analysis.standardisation.records.arrays import SIDE
from analysis.standardisation.terms import VESSEL, YEAR, Factor, Term, strata_of, time_among
from warehouse import findings
from warehouse.errors import EstimationError, listing

# How many times a term may multiply the variance of the year effects, and that of their trend.
INFLATION, TREND_INFLATION = 4.0, 10.0
FLEET_LEVELS = 5  # an id with fewer levels is more likely that of a net or a port than of a skipper


def year_groups(counts: np.ndarray) -> list[np.ndarray]:
    """The sets of years that levels link together, from a table of years by levels."""
    links = csr_array((counts > 0).astype(float))
    _, group = connected_components(links @ links.T, directed=False)
    return [np.flatnonzero(group == label) for label in dict.fromkeys(group)]


def confounding(columns: Columns, term: Term, alone: bool) -> findings.Text:
    """A sentence on how the year effect is confounded with a term: `alone`, or together with those before it."""
    year, block = columns.design.block(YEAR), columns.design.block(term)
    groups = year_groups(columns.products(year, block)) if not block.curves else []
    name, opening = findings.Columns([str(term)]), "The year effect is confounded with "
    if len(groups) < 2:
        return opening, name, "." if alone else ", together with the terms before it."
    years = findings.listed([("[", findings.Years([year.labels[i] for i in g], most=6), "]") for g in groups], 6)
    if term.text == "vessel_id":
        splits = f"The fleet splits into {len(groups)} groups with no year in common: "
        return splits, *years, ". Year is confounded with ", name, ", so the groups cannot be put on one scale."
    return opening, name, ": no level of it links these groups of years: ", *years, "."


def hides_year(columns: Columns, blocks: Sequence[Block], time: Term) -> bool:
    """Whether these blocks make the time effect inestimable: entering after them, it would lose a difference of years.

    The first block is the intercept's. A block may be aliased with the periods and levels, as a nested term is.
    """
    times, strata = columns.design.block(time), columns.design.block(strata_of(time))
    blocks = list(dict.fromkeys([blocks[0], strata, *blocks]))
    columns.products.fetch([[*blocks, times]])
    others = Factorisation.of(blocks, columns.products)
    return others.extended(times, columns.products).rank - others.rank < times.size - strata.size


def is_nested(columns: Columns, factor: Factor, within: Term) -> bool:
    """Whether some of a factor's effect is aliased with a category's, as month's is with quarter's."""
    if not within.factors:
        return False
    intercept, own = columns.design.blocks([Term(factor.column, (factor,))])
    groups = columns.design.block(within)
    columns.products.fetch([[intercept, groups, own]])
    alone, together = (
        Factorisation.of([*first, own], columns.products) for first in ([intercept], [intercept, groups])
    )
    return together.rank - groups.size < alone.rank - 1


def inflation(estimate: Estimate, term: Term, times: Times, counted: np.ndarray, of_trend: bool = False) -> float:
    """The variance of the time effects, or of their trend, over what it would be were the term's coefficients known.

    `counted` marks the times to count.
    """
    estimate = estimate.by_likelihood
    time = estimate.block(time_among(block.term for block in estimate.columns.blocks))
    block = estimate.block(term)
    own = estimate.columns.places[block]
    rows = times.centred(estimate.columns.selector(time).toarray(), counted)
    if own.start == own.stop or not rows.any():
        return 1.0
    if of_trend:
        rows = times.centred(times.years, counted)[None] @ rows
    whole = float(np.sum(rows.T * estimate.covariance_times(rows.T)))
    return whole / max(estimate.variance_if_known(rows, block), 1e-12 * whole, 1e-300)


def inflates_year(estimate: Estimate, term: Term, times: Times, counted: np.ndarray) -> bool:
    """Whether the term makes the time effects, or their trend, several times less certain."""
    return (
        inflation(estimate, term, times, counted) > INFLATION
        or inflation(estimate, term, times, counted, of_trend=True) > TREND_INFLATION
    )


def follows_year_within(columns: Columns, term: Term, group: Block) -> bool:
    """Whether, within the group's levels, year explains nearly all of some combination of the term's columns.

    Experience does so within vessels. Its effect then rests on differences between vessels, which may have any cause.
    """
    products, year, block = columns.products, columns.design.block(YEAR), columns.design.block(term)
    products.fetch([[group, year, block]])
    counts = products.within_cells(group).reshape(-1, 1).clip(min=1e-300)

    def within(a: Block, b: Block) -> np.ndarray:
        return np.asarray(products(a, b) - products(group, a).T @ (products(group, b) / counts))

    (years, of_year), (own, of_term) = (pivoted(within(b, b), products(b, b).diagonal()) for b in (year, block))
    if not len(years) or not len(own):
        return False
    shared = solve_triangular(of_year, within(year, block)[np.ix_(years, own)], lower=True)
    correlation = np.linalg.norm(solve_triangular(of_term, shared.T, lower=True), 2)
    return bool(correlation**2 > 1 - 1 / TREND_INFLATION)


def is_of_fleet(term: Term, design: Design) -> bool:
    """Whether a term's levels are vessels or the like, which a model needs even if turnover ties them to year."""
    sizes = {}
    for factor in term.factors:
        if not isinstance(levels := design.encode(factor), Levels):
            return False
        sizes[factor.column] = len(levels.labels)
    return any(name == VESSEL.text or (name.endswith("_id") and size >= FLEET_LEVELS) for name, size in sizes.items())


def check_year_effect(columns: Columns, terms: Terms) -> None:
    """Raise EstimationError, naming the term at fault, if these terms make the year effect inestimable."""
    time = time_among(terms)
    blocks = [block for block in columns(terms).blocks if block.term != time]
    if not hides_year(columns, blocks, time):
        return
    alone = next((block for block in blocks[1:] if hides_year(columns, [blocks[0], block], time)), None)
    term = (alone or next(blocks[i] for i in range(1, len(blocks)) if hides_year(columns, blocks[: i + 1], time))).term
    found = findings.written(confounding(columns, term, alone is not None))
    remedy = "add vessels that link them" if term.text == "vessel_id" else "remove that term"
    if time != YEAR:
        found += f" Here that effect is {time}, and each of its periods and levels must be linked from year to year."
    raise EstimationError(f"{found} The index cannot be estimated. Fit each period alone, or {remedy}.")


def check_without_separated(design: Design, separated: np.ndarray, terms: Terms) -> None:
    """Raise EstimationError unless the year effect can be estimated without the `separated` records.

    An infinite coefficient fits those exactly, so they link no years together.
    """
    have = "only catches beyond a bound" if SIDE in design.records.columns else "only zero catches, or none"
    cause = f"Some levels have {have}, and without their records the index cannot be estimated."
    year = design.block(YEAR)
    if lost := [year.labels[i] for i in np.flatnonzero(design.cell_sums([year], ~separated)[0] == 0)]:
        raise EstimationError(f"{cause} No other record is left in {listing(lost)}. Use fewer terms.")
    try:
        check_year_effect(Columns(design.where(~separated)), terms)
    except EstimationError as error:
        raise EstimationError(f"{cause} {error}") from None
