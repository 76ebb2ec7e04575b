"""Whose catch it is: the species that each row names, or that each catch's header does."""

from collections.abc import Sequence
from dataclasses import replace
from difflib import get_close_matches

from warehouse.drafting.answers import Answers
from warehouse.drafting.catches import Catch, species_column
from warehouse.drafting.columns import Column, keys
from warehouse.drafting.roles import SPECIES
from warehouse.drafting.samples import Sample
from warehouse.drafting.vocabulary import FISH, meanings, spellings
from warehouse.errors import SourceError

ANY_SPECIES = "ALL"


def is_same_name(first: str, second: str) -> bool:
    """Whatever their case, punctuation or leading zeros."""
    return "".join(spellings(first.lower())).lstrip("0") == "".join(spellings(second.lower())).lstrip("0")


def _names(columns: Sequence[Column]) -> dict[str, str]:
    """The species in these columns, commonest first, each with a remark."""
    counts = keys(columns).str.replace("\x1f", " ").value_counts()
    return {str(name): f"{count:,} rows of {columns[-1].header}" for name, count in counts.items()}


def _holds(columns: Sequence[Column], name: str | None) -> bool:
    return bool(columns and name and any(is_same_name(name, each) for each in _names(columns)))


def _unknown_labels(free: Sequence[Column]) -> list[Column]:
    """Columns that could be of species, since their headers mean nothing to us. The likeliest is first."""
    labels = [c for c in free if c.is_unknown and (not c.is_number or c.is_whole) and 1 < c.levels <= len(c.ids) / 2]
    return sorted(labels, key=lambda column: (column.is_number, -column.changes))


def species_columns(free: Sequence[Column], name: str | None) -> list[Column]:
    """A genus and a species, or one column. If the user has named a species, they are the columns that hold it."""
    by_header = []
    if column := species_column(free):
        genera = [other for other in free if other.has("genus") and other.filled >= column.filled]
        by_header = [*genera[:1], column]
    if not name:
        return by_header
    # A trip's main species is the same for several rows, and the species that was caught is not.
    texts = [c for c in free if not c.is_number and c.levels > 1 and not c.has("target")]
    others = [*sorted(texts, key=lambda column: -column.changes), *_unknown_labels(free)]
    for columns in [by_header, *([other] for other in others)]:
        if _holds(columns, name):
            return columns
    # A name that is nearly in a column is misspelt. To take that column gets it refused, with a suggestion.
    return by_header or [c for c in _unknown_labels(texts) if get_close_matches(name.upper(), _names([c]), 1, 0.8)][:1]


def _named(sample: Sample, free: Sequence[Column], catches: Sequence[Catch]) -> list[Catch]:
    """A catch whose header names no species takes the one that is in every row, or in the file's name."""
    column = SPECIES.column(free)
    in_file_name = next((word for word in meanings(sample.stem) if word in FISH), ANY_SPECIES)
    name = column.example if column and column.levels == 1 else in_file_name
    return [replace(catch, species=catch.species or name.upper()) for catch in catches]


def _ask(sample: Sample, free: Sequence[Column], catches: Sequence[Catch], answers: Answers) -> str | None:
    commonest_first = sorted(_named(sample, free, catches), key=lambda catch: -(catch.column.numbers > 0).sum())
    choices = {catch.species: f"the catch in {catch.column.header}" for catch in commonest_first}
    if len(choices) == 1 and (columns := species_columns(free, None)):
        choices = _names(columns)
    elif not catches[0].is_of_known_species:
        for column in _unknown_labels(free)[:2]:
            choices |= _names([column])
    return answers.choose("Which species?", choices, sample.name, takes_any_name=True)


def choose_species(
    sample: Sample, free: Sequence[Column], catches: Sequence[Catch], answers: Answers, may_be_wide: bool
) -> list[Column]:
    """The columns that name each row's species. There are none if it `may_be_wide` and the catches' headers do that.

    Beside 'Cod kg', a column that has cod among its species is of something else, such as the target.
    """
    answers.species = answers.species or _ask(sample, free, catches, answers)
    species = species_columns(free, answers.species)
    has_several = len({catch.species for catch in catches}) > 1 and not _holds(species, answers.species)
    is_wide = has_several or _holds(species, catches[0].species) or all(column.levels == 1 for column in species)
    return [] if may_be_wide and is_wide else species


def with_species(
    sample: Sample, free: Sequence[Column], species: Sequence[Column], catches: list[Catch], name: str | None
) -> list[Catch]:
    """Unless columns give each row's `species`, the user's `name` picks one catch of several, or names them all."""
    if species and catches[1:]:
        raise SourceError(f"it has a row for each species in '{species[-1].header}', so name only one catch.")
    named = _named(sample, free, catches)
    if species or not name:
        return catches if species else named
    names = {catch.species for catch in named}
    renamed = {c.species for c in named if is_same_name(name, c.species) or is_same_name(name, c.column.header)}
    ours, theirs = FISH.intersection(spellings(" ".join(names))), FISH.intersection(spellings(name))
    is_other_fish = ours and theirs and ours.isdisjoint(theirs)
    if not (renamed or is_other_fish) and (len(names) == 1 or all(catch.is_given for catch in named)):
        renamed = names
    return [replace(catch, species=name.strip().upper()) if catch.species in renamed else catch for catch in named]


def doubt_of_species(free: Sequence[Column], catches: Sequence[Catch]) -> str:
    """Why several species could be mixed in what seems to be one."""
    column, doubt = SPECIES.best(free)
    if column:
        return doubt and f"the species is taken to be in '{column.header}' ({doubt})."
    if not catches[0].is_of_known_species and (unknown := _unknown_labels(free)):
        return f"all rows are taken to be of one species, but '{unknown[0].header}' may name several."
    return ""
