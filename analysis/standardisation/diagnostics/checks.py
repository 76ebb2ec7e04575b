"""Checks of a fit, each with advice on what to try."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import combinations

import numpy as np
import pandas as pd

from analysis.standardisation.diagnostics.refits import NEARLY_CONFOUNDED, near_confounding
from analysis.standardisation.diagnostics.variants import Change, Variant
from analysis.standardisation.fitters.estimability import confounding, hides_year, year_groups
from analysis.standardisation.fitters.glm import Glm
from analysis.standardisation.fitters.rare_zeros import lacks_zeros
from analysis.standardisation.fitters.stepwise import ALIASED_NOTE, LIKE_YEAR_NOTE
from analysis.standardisation.indices.part import Part
from analysis.standardisation.settings import TWEEDIE_POWERS, Model
from analysis.standardisation.terms import VESSEL, YEAR, Term
from warehouse.console import counted
from warehouse.findings import Columns, Finding, Text, Years, caution, listed, note, serious, written

THIN_RECORDS, THIN_VESSELS = 30, 3
LARGEST_SHARE = 0.25  # of the Pearson dispersion, from one record
OF_VARIANCES = ("variances_at_zero", "field_variance", "field_range")
# The checks whose failure means that the index may mislead. Any other is a caution, unless it is harmless.
SERIOUS = {
    *("confounding", "near_confounding", "void_errors", "fleet_connectivity"),
    *("cyclic_period", "habitat", "mesh_spacing", "unfished_share"),
}


@dataclass(frozen=True)
class Check:
    """One check of a fit: a row of results.model_check, and a finding of the same name if it failed."""

    name: str
    found: Text  # empty if it passed
    passed: Text  # what to say if it passed
    meaning: str = ""  # of a failure, for the index
    remedy: str = ""
    change: Change | None = None  # in the index, where the check measures one
    part: str | None = None  # None for a check of the whole index
    levels: str | None = None  # those concerned, which may be vessels
    is_harmless: bool = False  # whether a failure cannot move the index, and so is only a note

    @property
    def text(self) -> Text:
        return self.found or self.passed


def check_rows(checks: Iterable[Check]) -> pd.DataFrame:
    """The rows of results.model_check."""
    return pd.DataFrame(
        {
            "part": check.part,
            "check_name": check.name,
            "is_ok": not check.found,
            "message": written(check.text),
            "advice": f"{check.meaning} {check.remedy}".strip() if check.found else None,
            "levels": check.levels,
        }
        for check in checks
    )


def check_findings(checks: Sequence[Check], has_several_parts: bool) -> Iterator[Finding]:
    """A finding for each check that failed, and a note if rare zeros were fitted with a penalty.

    What both parts of a delta model find alike is given once. If they measure a change, the larger speaks for both.
    """
    alike: dict[tuple[str, str, str, bool], list[Check]] = {}
    for check in checks:
        subject = [piece for piece in check.text if isinstance(piece, Columns)] if check.found and check.change else []
        key = check.name, written(subject or check.text), check.remedy, check.is_harmless
        alike.setdefault(key, []).append(check)
    for own in alike.values():
        check = max(own, key=lambda one: one.change.size if one.change else 0)
        is_of_one_part = has_several_parts and check.part and (len(own) == 1 or check.change)
        text = (f"{check.part} part: ", *check.text) if is_of_one_part else check.text
        if check.found:
            text += (f" {check.meaning}",) if check.meaning else ()
            with_severity = note if check.is_harmless else serious if check.name in SERIOUS else caution
            yield with_severity(check.name, *text, remedy=check.remedy, **(check.change.shares if check.change else {}))
        elif check.name == "rare_zeros":
            yield note(check.name, *text)


def term_names(terms: Iterable[object]) -> Columns:
    """Terms as a piece of a finding's text."""
    return Columns([str(term) for term in terms])


def _convergence(part: Part) -> Check:
    failures = part.selection.failures
    opening = "These could not be fitted, so were passed over: "
    if part.selection.is_backward:
        opening = "The model could not be fitted without these, so they were kept at that step: "
    found: Text = (opening, term_names(failures), ".") if failures else ()
    remedy = "results.model_candidate gives each cause. Offer simpler forms of those terms."
    power = part.family.details.get("tweedie_power", 1.5)
    if min(abs(power - limit) for limit in TWEEDIE_POWERS) < 1e-4:
        found = (f"The Tweedie power is {power:.2f}, the limit of its search.",)
        remedy = "Another family may suit better."
    return Check("convergence", found, ("The fit and every candidate converged.",), remedy=remedy)


def _confounders(part: Part) -> list[Term]:
    """Candidates and random terms that change with the years and at no other time, as a fleet's new net does."""
    columns, year = part.fitter.columns, part.design.block(YEAR)
    tried = {
        trial.term: None for trial in part.selection.candidates if trial.note in (None, ALIASED_NOTE, LIKE_YEAR_NOTE)
    }
    passed_over = [term for term in tried if term.is_main and term not in part.terms]
    found = [term for term in passed_over if hides_year(columns, part.design.blocks([term]), part.time)]
    for random in part.estimate.random:
        if random.block.term.is_main:
            links = columns.products(year, random.block)
            # Levels that last less than a year, as trips do, are meant to vary about the year's mean.
            is_lasting = np.median((links > 0).sum(axis=0)) > 1
            if is_lasting and len(year_groups(links)) > 1:
                found.append(random.block.term)
    return found


def _confounding(part: Part, terms: list[Term]) -> Check:
    return Check(
        "confounding",
        listed([confounding(part.fitter.columns, term, alone=True) for term in terms], len(terms), " "),
        ("No candidate or random term is confounded with year.",),
        "The model takes any effect of it for a change in abundance.",
        "Fit each period alone, or correct the catches with a factor from a gear trial.",
    )


def _near_confounding(part: Part, model: Model) -> Iterator[Check]:
    if found := near_confounding(part, model):
        variant = Variant("near_confounding", ("Without ", term_names(found.terms)), found.change)
        remedy = "Take it out of `terms` and `candidates`, unless outside evidence supports the effect that was fitted."
        yield Check("near_confounding", (*variant.text, f" {NEARLY_CONFOUNDED}"), (), "", remedy, found.change)
    elif refused := dict.fromkeys(trial.term for trial in part.selection.candidates if trial.note == LIKE_YEAR_NOTE):
        yield Check("near_confounding", (), ("Passed over, as hard to tell from year: ", term_names(refused), "."))


def _rare_zeros(part: Part) -> Iterator[Check]:
    if part.family.is_penalised:
        zeros, discount = int((part.design.catch == 0).sum()), 1 - part.fitted.observed.max()
        words = (
            f"With {counted(zeros, 'zero')} in {len(part.design):,} records, too few for its terms, the chance of a "
            f"catch was fitted with a weak penalty: each catch counted as {100 * discount:.2g}% of a zero."
        )
        yield Check("rare_zeros", (), (words,))


def excusing_rare_zeros(checks: Iterable[Check], parts: Sequence[Part]) -> Iterator[Check]:
    """A few zeros cannot show a variance or a range. That is no fault of the model, so those checks pass."""
    names = [part.name for part in parts if part.has_few_zeros or part.family.is_penalised]
    for check in checks:
        if check.found and check.part in names and check.name in OF_VARIANCES:
            yield replace(check, found=(), passed=(*check.found, " There are too few zero catches to estimate it."))
        else:
            yield check


def _dispersion(part: Part) -> Iterator[Check]:
    """Only gamma and Tweedie fits without penalties, bounds or a sandwich use Pearson's estimate."""
    if not isinstance(part.fitter, Glm) or not part.family.has_dispersion or part.estimate.sandwich:
        return
    if part.family.is_censored:
        return
    fitted = part.fitted
    found: Text = ()
    squares = fitted.score**2 / fitted.weight
    if (share := (largest := squares.max()) / (squares.sum() or 1)) > LARGEST_SHARE:
        deviance = part.family.deviance(fitted.response, fitted.expected)
        if (ratio := part.estimate.dispersion / part.family.likeliest_dispersion(fitted.response, deviance)) > 2:
            year = np.where(squares > 0.999 * largest, part.design.numbers(YEAR.text), 0).max()
            found = (
                "One record, of ",
                Years([int(year)]),
                f", supplies {share:.0%} of the Pearson dispersion, and the standard errors are "
                f"{np.sqrt(ratio):.1f} times those from the likelihood's.",
            )
    remedy = 'Check it, or set dispersion = "likelihood".'
    yield Check("dispersion", found, ("No one record rules the dispersion.",), remedy=remedy)


def _variances(part: Part, confounders: list[Term]) -> Check:
    random = [effect for effect in part.estimate.random if effect.block.term not in confounders]
    zero = [r.block.term for r in random if r.sd < 1e-4 * np.sqrt(part.estimate.dispersion)]
    twins = [
        (term_names([a.block.term]), " and ", term_names([b.block.term]))
        for a, b in combinations(random, 2)
        if a.block.size == b.block.size and a.block.term.identity < b.block.term.identity
    ]
    found: Text = ("The variance of ", term_names(zero), " is estimated as zero.") if zero else ()
    if twins:
        found = (*listed(twins), " group the records alike, so only the sum of their variances is known.")
    meaning = "The fit converged and the index stands. The term adds nothing, and the model can do without it."
    return Check("variances_at_zero", found, ("No random term has a variance of zero.",), meaning, is_harmless=True)


def _separated(part: Part) -> tuple[dict[str, list[str]], int]:
    """The levels of each term whose catches are always zero, or never, and the number of records that are separated.

    Where zeros are rare, many a level has none by chance. Only one that should surely have had some is counted.
    """
    exact, is_rare = part.separated, part.rare_zeros is not None
    if exact is None and not part.family.is_penalised:
        return {}, 0
    blocks = [block for block in part.estimate.columns.blocks if block.levels and not block.curves]

    counts = partial(part.design.cell_sums, blocks)
    exact = np.zeros_like(part.design.catch, bool) if exact is None else exact
    if is_rare:
        is_zero = part.design.catch == 0
        others, exact = ~(exact & is_zero), exact & is_zero
        for block, zeros, totals in zip(blocks, counts(is_zero & others), counts(others), strict=True):
            if not block.term.is_time:
                exact = exact | (part.design.predictor({block: lacks_zeros(zeros, totals).astype(float)}) > 0)
    found = {
        str(b.term): [b.labels[i] for i in np.flatnonzero(n == 0)] for b, n in zip(blocks, counts(~exact), strict=True)
    }
    return {term: levels for term, levels in found.items() if levels}, int(exact.sum())


def _separation(part: Part) -> Check:
    (levels, records), passed = _separated(part), "No coefficient is infinite."
    found: Text = ()
    if records:
        where = listed([(f"{len(names)} level(s) of ", Columns([term])) for term, names in levels.items()])
        where = where or ("the ends of curves",)
        how = "always beyond a bound" if part.family.is_censored else "always zero, or never,"
        found = f"Catches are {how} for {records:,} records, in ", *where, "."
    elif part.separated is not None:
        passed = f"Zeros are rare, and {part.separated.sum():,} records are in levels that have none, as chance allows."
    meaning, remedy = "", "Merge the levels, which results.model_check lists, or narrow the fishery."
    if part.separated is not None:
        effect = "Those records do not bear on the year effects, and are left out of influence."
        meaning = f"Some coefficients are infinite. {effect}"
    else:
        remedy = f"Check that their zero catches were recorded. {remedy}"
    named = "; ".join(f"{term} {', '.join(names)}" for term, names in levels.items())
    is_harmless = part.separated is not None and str(part.time) not in levels
    if part.separated is not None and part.rare_zeros is not None:  # a level is then counted if it should have zeros
        is_harmless &= records == int((part.separated & (part.design.catch == 0)).sum())
    return Check("separation", found, (passed,), meaning, remedy, levels=named or None, is_harmless=is_harmless)


def _is_nested(part: Part, term: Term) -> bool:
    """Whether a term is meant to share some of its effect with the periods or levels."""
    return any(factor.column in part.nested for factor in term.factors)


def _aliasing(part: Part) -> Check:
    short = []
    for step in part.selection.steps:
        block = part.estimate.block(step.term)
        expected = block.size - (not block.curves)
        if step.df == 0:
            short.append((term_names([step.term]), " (entirely)"))
        elif step.term.is_main and step.df is not None and step.df < expected and not _is_nested(part, step.term):
            short.append((term_names([step.term]), f" ({expected - step.df} of {expected} coefficients)"))
    return Check(
        "aliasing",
        ("Constant, or aliased with earlier terms: ", *listed(short), ".") if short else (),
        ("No term in the model is aliased.",),
        "The index is unaffected, but the earlier terms take the credit.",
        "Remove the one that matters less.",
        is_harmless=True,
    )


def _fleet(part: Part, is_narrowed: bool) -> Iterator[Check]:
    links = part.design.years_by_vessel()
    thin = part.counts < THIN_RECORDS
    if links is not None:
        # Records with no vessel may come from any number of them.
        thin |= ((links > 0).sum(axis=1) < THIN_VESSELS) & (links.sum(axis=1) == part.counts)
    limits = f"{THIN_RECORDS} records" + f" or {THIN_VESSELS} vessels" * (links is not None)
    yield Check(
        "thin_years",
        (f"Fewer than {limits} in ", Years(part.years[thin].tolist()), ".") if thin.any() else (),
        (f"No year has fewer than {limits}.",),
        "Their errors are understated.",
        "Narrow the years, or loosen the core rule." if is_narrowed else "Narrow the years, or read them with care.",
    )
    if links is None or links.any(axis=1).sum() < 2 or links.shape[1] < 2:
        return
    years, links = part.years[links.any(axis=1)], links[links.any(axis=1)]
    found: Text = ()
    if len(groups := year_groups(links)) > 1:
        starts = Years([years[group[0]] for group in groups])
        found = f"The fleet splits into {len(groups)} groups with no year in common, starting in ", starts, "."
    else:
        before, after = np.cumsum(links, axis=0)[:-1] > 0, np.cumsum(links[::-1], axis=0)[-2::-1] > 0
        if len(weak := years[1:][(before & after).sum(axis=1) < 2]):
            found = "One vessel alone links the years before ", Years(weak.tolist(), most=4), " to the rest."
    terms = (*part.terms, *(effect.block.term for effect in part.estimate.random))
    has_vessels = any(factor.column == VESSEL.text for term in terms for factor in term.factors)
    yield Check(
        "fleet_connectivity",
        found,
        ("At least two vessels link each year to the years before it.",),
        "A change in fishing power there looks like a change in abundance.",
        "Widen the fleet, or split the series." if is_narrowed else "Consider splitting the series.",
        is_harmless=not has_vessels,  # the model then makes no use of the links
    )


def check_part(part: Part, model: Model, is_narrowed: bool, has_fields: bool) -> list[Check]:
    """`is_narrowed` says that a core rule left some records out, and `has_fields` that fields were then added."""
    confounders = _confounders(part)
    checks = [
        _convergence(part),
        _variances(part, confounders),
        _confounding(part, confounders),
        *_near_confounding(part, model),
        *(() if has_fields else _dispersion(part)),
        *_rare_zeros(part),
        _separation(part),
        _aliasing(part),
        *_fleet(part, is_narrowed),
    ]
    return [replace(check, part=part.name) for check in checks]
