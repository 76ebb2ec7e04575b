"""Checks of a fit, each with advice on what to try."""

from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np
import pandas as pd

from analysis.standardisation.diagnostics.near_confounding import NEARLY_CONFOUNDED, near_confounding
from analysis.standardisation.fitters.estimability import confounding, hides_year, year_groups
from analysis.standardisation.fitters.glm import Glm
from analysis.standardisation.fitters.rare_zeros import lacks_zeros
from analysis.standardisation.fitters.stepwise import ALIASED_NOTE, LIKE_YEAR_NOTE
from analysis.standardisation.indices.part import Part
from analysis.standardisation.settings import TWEEDIE_POWERS, Model
from analysis.standardisation.terms import YEAR, Term
from warehouse.console import counted
from warehouse.errors import listing

THIN_RECORDS, THIN_VESSELS = 30, 3
LARGEST_SHARE = 0.25  # of the Pearson dispersion, from one record
OF_VARIANCES = ("variances_at_zero", "field_variance", "field_range")

# The check, what it found (nothing, if it passed), what to say if it passed, and what to do if not.
Finding = tuple[str, str | None, str, str]


def _convergence(part: Part) -> Finding:
    failures = part.selection.failures
    found = f"These could not be fitted, so were passed over: {listing(failures)}." if failures else None
    advice = "results.model_candidate gives each cause. Offer simpler forms of those terms."
    power = part.estimate.details.get("tweedie_power", 1.5)
    if min(abs(power - limit) for limit in TWEEDIE_POWERS) < 1e-4:
        found, advice = f"The Tweedie power is {power:.2f}, the limit of its search.", "Another family may suit better."
    return "convergence", found, "The fit and every candidate converged.", advice


def _confounders(part: Part) -> list[Term]:
    """Candidates and random terms that change with the years and at no other time, as a fleet's new net does."""
    columns, year = part.fitter.columns, part.design.block(YEAR)
    tried = {
        trial.term: None for trial in part.selection.candidates if trial.note in (None, ALIASED_NOTE, LIKE_YEAR_NOTE)
    }
    passed_over = [term for term in tried if term.is_main and term not in part.terms]
    found = [term for term in passed_over if hides_year(columns, part.design.blocks([term]))]
    for random in part.estimate.random:
        if random.block.term.is_main:
            links = columns.products(year, random.block)
            # Levels that last less than a year, as trips do, are meant to vary about the year's mean.
            is_lasting = np.median((links > 0).sum(axis=0)) > 1
            if is_lasting and len(year_groups(links)) > 1:
                found.append(random.block.term)
    return found


def _confounding(part: Part, terms: list[Term]) -> Finding:
    found = " ".join(confounding(part.fitter.columns, term, alone=True) for term in terms) or None
    advice = (
        "The model takes any effect of it for a change in abundance. Fit each period alone, or correct the catches "
        "with a factor from a gear trial."
    )
    return "confounding", found, "No candidate or random term is confounded with year.", advice


def _near_confounding(part: Part, model: Model) -> Iterator[Finding]:
    if found := near_confounding(part, model):
        advice = "Take it out of `terms` and `candidates`, unless outside evidence supports the effect that was fitted."
        yield "near_confounding", f"{found.variant.explanation} {NEARLY_CONFOUNDED}", "", advice
    elif refused := dict.fromkeys(trial.term for trial in part.selection.candidates if trial.note == LIKE_YEAR_NOTE):
        yield "near_confounding", None, f"Passed over, as hard to tell from year: {listing(refused)}.", ""


def _rare_zeros(part: Part) -> Iterator[Finding]:
    if part.family.is_penalised:
        zeros, discount = int((part.design.records.catch == 0).sum()), 1 - part.fitted.observed.max()
        note = (
            f"With {counted(zeros, 'zero')} in {len(part.design):,} records, too few for its terms, the chance of a "
            f"catch was fitted with a weak penalty: each catch counted as {100 * discount:.2g}% of a zero."
        )
        yield "rare_zeros", None, note, ""


def excusing_rare_zeros(checks: pd.DataFrame, parts: Sequence[Part]) -> pd.DataFrame:
    """A few zeros cannot show a variance or a range. That is no fault of the model, so those checks become notes."""
    names = [part.name for part in parts if part.has_few_zeros or part.family.is_penalised]
    excused = checks.part.isin(names) & checks.check_name.isin(OF_VARIANCES) & ~checks.is_ok
    if excused.any():
        checks = checks.copy()
        checks.loc[excused, "message"] += " There are too few zero catches to estimate it."
        checks.loc[excused, "is_ok"], checks.loc[excused, "advice"] = True, None
    return checks


def _dispersion(part: Part) -> Iterator[Finding]:
    """Only gamma and Tweedie fits without penalties use Pearson's estimate."""
    if not isinstance(part.fitter, Glm) or not part.family.has_dispersion:
        return
    fitted, found = part.fitted, None
    squares = fitted.score**2 / fitted.weight
    if (share := squares.max() / (squares.sum() or 1)) > LARGEST_SHARE:
        ratio = part.estimate.dispersion / part.family.likeliest_dispersion(fitted.observed, fitted.expected)
        if ratio > 2:
            year = part.years[part.design.records.year.codes[squares.argmax()]]
            found = (
                f"One record, of {year}, supplies {share:.0%} of the Pearson dispersion, and the standard errors are "
                f"{np.sqrt(ratio):.1f} times those from the likelihood's."
            )
    yield "dispersion", found, "No one record rules the dispersion.", 'Check it, or set dispersion = "likelihood".'


def _variances(part: Part, confounders: list[Term]) -> Finding:
    random = [effect for effect in part.estimate.random if effect.block.term not in confounders]
    zero = [r.block.term for r in random if r.sd < 1e-4 * np.sqrt(part.estimate.dispersion)]
    twins = [
        f"{a.block.term} and {b.block.term}"
        for a, b in combinations(random, 2)
        if a.block.size == b.block.size and a.block.term.identity < b.block.term.identity
    ]
    found = f"The variance of {listing(zero)} is estimated as zero." if zero else None
    if twins:
        found = f"{listing(twins)} group the records alike, so only the sum of their variances is known."
    advice = "The fit converged and the index stands. The term adds nothing, and the model can do without it."
    return "variances_at_zero", found, "No random term has a variance of zero.", advice


def _separated(part: Part) -> tuple[dict[str, list[str]], int]:
    """The levels of each term whose catches are always zero, or never, and the number of records that are separated.

    Where zeros are rare, many a level has none by chance. Only one that should surely have had some is counted.
    """
    exact, is_rare = part.separated, part.rare_zeros is not None
    if exact is None and not part.family.is_penalised:
        return {}, 0
    blocks = [block for block in part.estimate.columns.blocks if block.levels and not block.curves]

    def counts(records: np.ndarray) -> list[np.ndarray]:
        return [n.ravel() for n in part.design.sums([(block, block) for block in blocks], records.astype(float))]

    exact = np.zeros(len(part.design), bool) if exact is None else exact
    if is_rare:
        is_zero = part.design.records.catch == 0
        others, exact = ~(exact & is_zero), exact & is_zero
        for block, zeros, totals in zip(blocks, counts(is_zero & others), counts(others), strict=True):
            if block.term != YEAR:
                exact = exact | (part.design.predictor({block: lacks_zeros(zeros, totals).astype(float)}) > 0)
    found = {
        str(b.term): [b.labels[i] for i in np.flatnonzero(n == 0)] for b, n in zip(blocks, counts(~exact), strict=True)
    }
    return {term: levels for term, levels in found.items() if levels}, int(exact.sum())


def _separation(part: Part, levels: dict[str, list[str]], records: int) -> Finding:
    found, passed = None, "No coefficient is infinite."
    if records:
        where = listing(f"{len(names)} level(s) of {term}" for term, names in levels.items()) or "the ends of curves"
        found = f"Catches are always zero, or never, for {records:,} records, in {where}."
    elif part.separated is not None:
        passed = f"Zeros are rare, and {part.separated.sum():,} records are in levels that have none, as chance allows."
    advice = "Merge the levels, which results.model_check lists, or narrow the fishery."
    if part.separated is not None:
        effect = "Those records do not bear on the year effects, and are left out of influence."
        advice = f"Some coefficients are infinite. {effect} {advice}"
    else:
        advice = f"Check that their zero catches were recorded. {advice}"
    return "separation", found, passed, advice


def _aliasing(part: Part) -> Finding:
    short = []
    for step in part.selection.steps:
        block = part.estimate.block(step.term)
        expected = block.size - (not block.curves)
        if step.df == 0:
            short.append(f"{step.term} (entirely)")
        elif step.term.is_main and step.df is not None and step.df < expected:
            short.append(f"{step.term} ({expected - step.df} of {expected} coefficients)")
    found = f"Constant, or aliased with earlier terms: {listing(short)}." if short else None
    advice = "The index is unaffected, but the earlier terms take the credit. Remove the one that matters less."
    return "aliasing", found, "No term in the model is aliased.", advice


def _fleet(part: Part, is_narrowed: bool) -> Iterator[Finding]:
    links = part.design.years_by_vessel()
    thin = part.counts < THIN_RECORDS
    if links is not None:
        # Records with no vessel may come from any number of them.
        thin |= ((links > 0).sum(axis=1) < THIN_VESSELS) & (links.sum(axis=1) == part.counts)
    limits = f"{THIN_RECORDS} records" + f" or {THIN_VESSELS} vessels" * (links is not None)
    found = f"Fewer than {limits} in {listing(part.years[thin])}." if thin.any() else None
    remedy = (
        "Narrow the years, or loosen the core rule." if is_narrowed else "Narrow the years, or read them with care."
    )
    advice = f"Their errors are understated. {remedy}"
    yield "thin_years", found, f"No year has fewer than {limits}.", advice
    if links is None or links.any(axis=1).sum() < 2 or links.shape[1] < 2:
        return
    years, links = part.years[links.any(axis=1)], links[links.any(axis=1)]
    found, groups = None, year_groups(links)
    if len(groups) > 1:
        found = f"The fleet splits into {len(groups)} groups with no year in common, starting in "
        found += f"{listing(years[group[0]] for group in groups)}."
    else:
        before, after = np.cumsum(links, axis=0)[:-1] > 0, np.cumsum(links[::-1], axis=0)[-2::-1] > 0
        if len(weak := years[1:][(before & after).sum(axis=1) < 2]):
            found = f"One vessel alone links the years before {listing(weak, 4)} to the rest."
    remedy = "Widen the fleet, or split the series." if is_narrowed else "Consider splitting the series."
    advice = f"A change in fishing power there looks like a change in abundance. {remedy}"
    yield "fleet_connectivity", found, "At least two vessels link each year to the years before it.", advice


def check_part(part: Part, model: Model, is_narrowed: bool, has_fields: bool) -> pd.DataFrame:
    """`is_narrowed` says that a core rule left some records out, and `has_fields` that fields were then added."""
    (levels, separated), confounders = _separated(part), _confounders(part)
    findings = [
        _convergence(part),
        _variances(part, confounders),
        _confounding(part, confounders),
        *_near_confounding(part, model),
        *(() if has_fields else _dispersion(part)),
        *_rare_zeros(part),
        _separation(part, levels, separated),
        _aliasing(part),
        *_fleet(part, is_narrowed),
    ]
    named = {"separation": "; ".join(f"{term} {', '.join(names)}" for term, names in levels.items()) or None}
    return findings_table(findings).assign(levels=pd.Series([named.get(name) for name, *_ in findings], dtype=object))


def findings_table(findings: Sequence[Finding]) -> pd.DataFrame:
    rows = [(name, not found, found or passed, advice if found else None) for name, found, passed, advice in findings]
    return pd.DataFrame(rows, columns=["check_name", "is_ok", "message", "advice"])
