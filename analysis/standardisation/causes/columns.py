"""The index with a column that the model was not offered, or with the records that a column kept out."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from analysis.standardisation.causes.subset import Subset
from analysis.standardisation.diagnostics.variants import Change, Variant
from analysis.standardisation.indices.canonical import Index
from analysis.standardisation.indices.reference import columns_of
from analysis.standardisation.records.exclusions import Sample
from analysis.standardisation.settings import POSITION
from analysis.standardisation.terms import parse_term
from warehouse.findings import Columns

USUAL_TERMS = ("vessel_id", "target_species", "stat_area", "month", "spline(bottom_depth_m, 3)")
MOSTLY_KNOWN = 0.9
MANY = 0.02  # of the records
WORTH_A_REFIT = 0.25  # of a large change. A first look falls short by as much as the term goes with year
RECORDS_A_SQUARE, MOST_SQUARES = 20, 400
SQUARE_DEGREES = (0.02, 0.05, 0.1, 0.2, 0.25, 0.5, 1, 2, 5, 10)


def with_missing_values(subset: Subset, sample: Sample) -> Iterator[Variant]:
    """A record that lacks a candidate's value is left out, even if the candidate is not chosen."""
    model = subset.model
    chosen = set(columns_of([term for recipe in subset.recipes for term in (*recipe.terms, *recipe.random)]))
    is_needless = {text: set(columns_of([parse_term(text)])) - chosen for text in model.candidates}
    lost = sample.exclusions.groupby("reason").records.sum() if len(sample.exclusions) else pd.Series()
    lost = lost[lost.index.str.endswith((" is missing", " is not positive"))] if len(lost) else lost
    by_column = lost.groupby([str(reason).partition(" ")[0] for reason in lost.index]).sum()
    texts = [text for text, names in is_needless.items() if names & set(by_column.index)]
    fewer = model.model_copy(update={"candidates": [text for text in model.candidates if text not in texts]})
    names = [name for name in by_column.index if name not in fewer.columns]
    if (share := by_column[names].sum() / (by_column.sum() + len(sample.records))) > MANY:
        cause = (f"{share:.0%} of records were left out for lacking ", Columns(names))
        yield Variant(
            "records with missing values",
            ("With those records",),
            subset.change_to(fewer, subset.recipes),
            "missing_not_at_random",
            f"Take {' and '.join(map(repr, texts))} out of `candidates`.".replace("'", '"'),
            (*cause, ", which was not chosen. Their catches are unlike the others'."),
            has_evidence=True,
        )


def _open_share(subset: Subset) -> np.ndarray:
    """effective_hooks over hooks, for a table that has the counts of other species and lacks that column."""
    hooks = subset.numbers("hooks")
    if subset.mix is None:
        return np.full(len(hooks), np.nan)
    filled = np.minimum(subset.mix.catches.sum(axis=1) / hooks, 1 - 0.5 / hooks)
    return np.asarray(np.where(filled == 0, 1, filled / -np.log1p(-filled)))


def with_effective_hooks(subset: Subset) -> Iterator[Variant]:
    """Effort is scaled by the share of the hooks that were still fishing."""
    model, per = subset.model, subset.model.effort
    with np.errstate(all="ignore"):
        share = subset.numbers("effective_hooks") / subset.numbers("hooks")
        if is_derived := "effective_hooks" not in subset.rows and subset.measure == "number":
            share = _open_share(subset)
    if "effective_hooks" in model.columns or model.family == "binomial" or np.mean(share > 0) < MOSTLY_KNOWN:
        return
    are_counted = not (subset.numbers("hooks") % 1 > 0).any()  # and not in thousands, which every catch would fill
    if are_counted and np.nanmean(share) < 1 - MANY:
        effort = (subset.numbers(per) if per else 1) * np.nan_to_num(share, nan=np.nanmean(share))
        recipes = [replace(own, per="effective_hooks") for own in subset.recipes]
        change = subset.change_to(model.model_copy(update={"per": "effective_hooks"}), recipes, effective_hooks=effort)
        remedy = 'Set per = "effective_hooks" in the model.'
        if per != "hooks":
            formula = f"{per} * " * bool(per) + "effective_hooks / hooks"
            remedy = f'Add open_effort = "{formula}" to [variables], and set per = "open_effort".'
        if is_derived:
            remedy = (
                f"Add a column effective_hooks: hooks × f / −log(1 − f), where f is all the fish over hooks. {remedy}"
            )
        cause = ("Fish of all species fill the hooks, and the share that they fill has changed.",)
        what = ("With only the hooks that were still fishing",)
        yield Variant("effective hooks", what, change, "hook_saturation", remedy, cause, has_evidence=True)


def _first_look(subset: Subset, levels: pd.Series) -> float:
    """Roughly the size of the change that a category would make, from its levels' mean residuals."""
    records, part_residuals = subset.residuals
    level, year = pd.factorize(levels)[0][records], subset.rows["fishing_year"].astype(float).to_numpy()[records]
    influence = pd.Series(part_residuals).groupby(level).transform("mean").groupby(year).mean()
    return Change(Index(influence.index.to_numpy(), (influence - influence.mean()).to_numpy(), np.zeros(0))).size


def with_usual_terms(subset: Subset) -> Iterator[Variant]:
    """Each term that most standardisations offer, if the records have it and this model was not offered it."""
    for text in USUAL_TERMS:
        (name,) = columns_of([parse_term(text)])
        if name in subset.model.columns or name not in subset.rows or subset.rows[name].notna().mean() < MOSTLY_KNOWN:
            continue
        levels = (
            subset.rows[name] if text == name else pd.Series(pd.qcut(subset.numbers(name), 8, False, duplicates="drop"))
        )
        if (
            levels.nunique() > 1
            and _first_look(subset, levels) > WORTH_A_REFIT
            and (change := subset.change_with(text))
        ):
            cause = "Fishing has changed in ", Columns([name]), ", which bears on the catch and is not in the model."
            remedy = f'Add "{text}" to `terms`.'
            yield Variant(f"with {text}", ("With it as a term",), change, "stress_omitted_term", remedy, cause)


def _squares(subset: Subset) -> tuple[float, pd.Series] | None:
    """The smallest size of square that leaves enough records in each, and each row's square."""
    latitude, longitude = map(subset.numbers, POSITION)
    if np.mean(np.isfinite(latitude + longitude)) < MOSTLY_KNOWN:
        return None
    for degrees in SQUARE_DEGREES:
        squares = pd.Series(np.floor(latitude / degrees) + 1j * np.floor(longitude / degrees))
        if squares.nunique() <= min(MOST_SQUARES, len(squares) / RECORDS_A_SQUARE):
            return degrees, squares
    return None


def with_finer_places(subset: Subset) -> Iterator[Variant]:
    """A fleet that learns where the fish lie raises its catch rate within every area."""
    if subset.model.spatial or not (found := _squares(subset)):
        return
    degrees, squares = found
    text = ":".join(f"bins({name}, {degrees:g})" for name in POSITION)
    if squares.nunique() > 1 and _first_look(subset, squares) > WORTH_A_REFIT and (change := subset.change_with(text)):
        yield Variant(
            "finer places",
            (f"With a term for each square of {degrees:g}°",),
            change,
            "fishing_places",
            f'Add "{text}" to `terms`{"" if subset.model.area_weights else ", or set spatial = {}"}.',
            ("Fishing has moved between better and poorer ground, on a finer scale than the model's terms.",),
        )
