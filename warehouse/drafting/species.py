"""Whose catch it is: the species that each row names, or that each catch's header does."""

from collections.abc import Sequence
from dataclasses import replace

from warehouse.drafting.answers import Answers, Question
from warehouse.drafting.catches import Catch, species_column
from warehouse.drafting.columns import Column, keys
from warehouse.drafting.roles import SPECIES
from warehouse.drafting.samples import Sample
from warehouse.drafting.vocabulary import FISH, MEANINGS, meanings, spellings

ANY_SPECIES = "ALL"


def is_same_name(first: str, second: str) -> bool:
    """Whatever their case, punctuation or leading zeros."""
    return "".join(spellings(first.lower())).lstrip("0") == "".join(spellings(second.lower())).lstrip("0")


def _names(columns: Sequence[Column]) -> dict[str, str]:
    """The species in these columns, commonest first, each with a remark."""
    counts = keys(columns).str.replace("\x1f", " ").value_counts()
    return {str(name): f"{count:,} rows of {columns[-1].header}" for name, count in counts.items()}


def species_columns(free: Sequence[Column], name: str | None, is_wide: bool = False) -> list[Column]:
    """A genus and a species, or one column. If the user has named a species, the column that holds it will do.

    A file `is_wide` if its catches' own headers seem to name the species.
    """
    column = None if is_wide else species_column(free)
    by_header = [*[c for c in free if c.has("genus") and c.filled >= column.filled][:1], column] if column else []
    texts = ([c] for c in free if not c.is_number and c.levels > 1 and not c.has("target"))
    holding = (c for c in (by_header, *texts) if name and c and any(is_same_name(name, each) for each in _names(c)))
    return next(holding, by_header)


def _unknown_labels(sample: Sample, free: Sequence[Column]) -> list[Column]:
    """Columns of text that could be of species, since their headers mean nothing to us."""
    return [c for c in free if not (c.is_number or c.has(" ".join(MEANINGS))) and 1 < c.levels <= len(sample) / 2]


def _named(sample: Sample, free: Sequence[Column], catches: Sequence[Catch]) -> list[Catch]:
    """A catch whose header names no species takes the one that is in every row, or in the file's name."""
    column = SPECIES.column(free)
    names = [column.example] if column and column.levels == 1 else [w for w in meanings(sample.stem) if w in FISH]
    return [replace(catch, species=catch.species or (*names, ANY_SPECIES)[0].upper()) for catch in catches]


def ask_species(sample: Sample, free: Sequence[Column], catches: Sequence[Catch], answers: Answers) -> str | None:
    columns = species_columns(free, None)
    by_rows = sorted(_named(sample, free, catches), key=lambda catch: -(catch.column.numbers > 0).sum())
    choices = {catch.species: f"the catch in {catch.column.header}" for catch in by_rows}
    if columns and len(choices) == 1:
        choices = _names(columns)
    elif not catches[0].is_of_known_species:
        choices |= {name: remark for c in _unknown_labels(sample, free) for name, remark in [*_names([c]).items()][:3]}
    question = Question("Which species?", choices, list(choices)[:1], sample.name, takes_any_name=True)
    return next(iter(answers.ask(question)), None)


def with_species(sample: Sample, free: Sequence[Column], catches: Sequence[Catch], answers: Answers) -> list[Catch]:
    """For a file with no column of species. The user's name picks one catch of several, or else names them."""
    name, named = answers.species, _named(sample, free, catches)
    for catch in named if name else ():
        if name and (is_same_name(name, catch.species) or is_same_name(name, catch.column.header)):
            return [replace(c, species=name.strip().upper()) if c.species == catch.species else c for c in named]
    is_one = len({catch.species for catch in named}) == 1 or all(catch.is_given for catch in named)
    return [replace(catch, species=name.strip().upper()) for catch in named] if name and is_one else named


def doubt_of_species(sample: Sample, free: Sequence[Column], catches: Sequence[Catch]) -> str:
    """Why several species could be mixed in what seems to be one."""
    if found := SPECIES.best(free):
        return found[1] and f"the species is taken to be in '{found[0].header}', but {found[1]}."
    unknown = [] if catches[0].is_of_known_species else _unknown_labels(sample, free)
    return f"all rows are taken to be of one species, but '{unknown[0].header}' may name several." if unknown else ""
