"""Which columns are the catch, of what species, and in what unit: as the user says, or else as seems likeliest."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from warehouse.drafting.answers import CATCH_UNITS, Answers, Question
from warehouse.drafting.columns import NEARLY_ALL, Column
from warehouse.drafting.roles import SPECIES, is_amount
from warehouse.drafting.samples import Sample
from warehouse.drafting.vocabulary import FISH, MEANING, MEANINGS, spellings
from warehouse.errors import SourceError, listing

SAYS_CATCH = "catch kept weight count fish kg t lb g"
MAY_BE_BESIDE = f"{SAYS_CATCH} number total filler thousand species port common target start end s m fishing"
NOT_CATCH = set(MEANINGS) - set(MAY_BE_BESIDE.split())
CODE = re.compile(r"[A-Z]{3}")
AS_OTHERS = "the header gives no unit, so this is taken to be a weight in kilograms, like the other catches"
MOST_COUNTED = 100  # whole numbers that are nearly all below this are more likely fish than kilograms


@dataclass(frozen=True)
class Catch:
    column: Column
    species: str  # empty if the header names none
    unit: str  # one of CATCH_UNITS
    unit_doubt: str = ""
    in_thousands: bool = False
    column_doubt: str = ""
    is_given: bool = False  # by the user

    @property
    def doubt(self) -> str:
        return "; ".join(filter(None, [self.unit_doubt, self.column_doubt]))

    @property
    def is_of_known_species(self) -> bool:
        return _names_fish(self.column) or bool(CODE.fullmatch(self.species))

    @property
    def is_count(self) -> bool:
        return self.unit == "fish"


def _species(column: Column) -> str:
    """The header's words that are not about catches in general. A code names the species by itself."""
    own = [word for word in spellings(column.header) if word not in MEANING and (word[1:] or word.isdigit())]
    codes = [word for word in re.findall(r"(?<![A-Za-z])[A-Z]{3}(?![A-Za-z])", column.header) if word.lower() in own]
    if len(codes) == 1 and (FISH.isdisjoint(own) or not column.header.isupper()):
        return codes[0]
    if own and all(map(str.isdigit, own)):
        return column.key.upper() if column.has("species") or len(column.words) == 1 else ""
    return "_".join(own).upper()


def _names_fish(column: Column) -> bool:
    return any(word in FISH or word.removesuffix("s") in FISH for word in column.words)


def _looks_caught(column: Column) -> bool:
    """Catches have zeros or gaps, or else a long tail."""
    values = column.amounts
    has_none = (values == 0).mean() + 1 - column.filled > 0.02
    return column.levels > 2 and (has_none or values.mean() > 1.15 * values.median())


def says_catch(column: Column) -> bool:
    """Whether the header says that this is a catch. 'Number' alone does, unless it numbers the rows."""
    is_bare = set(column.words) <= {"number", "total"} and column.levels < 0.9 * len(column.amounts)
    is_count = column.has("number total") and column.levels > 2 and (is_bare or _looks_caught(column))
    return column.has(SAYS_CATCH) or _names_fish(column) or is_count


def as_catch(column: Column, counts_are_usual: bool = False) -> Catch:
    """The column in its header's unit, or else in the likelier of kilograms and fish."""
    unit, doubt = column.first_of("kg t lb g") or ("kg" if column.key == "catchweight" else ""), ""
    if not unit and column.has("count number fish") and column.is_whole and not column.has("weight"):
        unit = "fish"
    if not unit:
        is_few = counts_are_usual or column.amounts.quantile(0.9) < MOST_COUNTED
        unit = "fish" if column.is_whole and is_few and not column.has("weight") else "kg"
        doubt = f"the header gives no unit, so this is taken to be {CATCH_UNITS[unit]}"
    return Catch(column, _species(column), unit, doubt, column.has("thousand"))


def possible_catches(columns: Sequence[Column]) -> list[Column]:
    """Those that vary, and whose header says so or says nothing. The likeliest is first."""

    def is_possible(column: Column) -> bool:
        barred = NOT_CATCH - ({"event"} if column.has("weight") else set())  # as in 'weight in the haul'
        is_told = says_catch(column) or (_species(column) and (_looks_caught(column) or CODE.fullmatch(column.header)))
        varies = not column.is_constant or (column.has("count") and column.typical == 1)  # or has a row for each fish
        return is_amount(column) and barred.isdisjoint(column.words) and varies and bool(is_told)

    def rank(c: Column) -> tuple[bool, ...]:
        return not says_catch(c), c.filled < 0.2, not c.has("catch kept"), not c.has(SAYS_CATCH), not c.has("total")

    return sorted(filter(is_possible, columns), key=rank)


def species_column(columns: Sequence[Column]) -> Column | None:
    """The one that names each row's species, if the catches' own headers do not."""
    is_wide = len({_species(column) for column in possible_catches(columns) if _names_fish(column)}) > 1
    return None if is_wide else SPECIES.column(columns)


def _best_measure(catches: Sequence[Catch]) -> list[Catch]:
    """The weights, unless numbers are given for far more rows."""
    weights, counts = ([catch for catch in catches if catch.is_count is is_count] for is_count in (False, True))
    if weights and counts and max(c.column.filled for c in weights) < 0.8 * max(c.column.filled for c in counts):
        return counts
    return weights or counts


def _merged(catches: list[Catch]) -> list[Catch]:
    """Where every species is divided in the same way, as skj_free and skj_log are, its parts get its name."""
    divisions: dict[str, set[str]] = {}
    for catch in catches:
        species, _, part = catch.species.partition("_")
        divisions.setdefault(species, set()).add(part)
    first, *others = divisions.values()
    is_species = not FISH.isdisjoint(word for part in first for word in part.lower().split("_"))
    if others and len(first) > 1 and all(parts == first for parts in others) and "" not in first and not is_species:
        return [replace(catch, species=catch.species.partition("_")[0]) for catch in catches]
    return catches


def _likeliest_by_species(catches: Sequence[Catch]) -> list[Catch]:
    """For a file with a column for each species. A total is used only where its parts are not."""
    if any(c.column.has(SAYS_CATCH) and not c.column.has("total") for c in catches):
        catches = [c for c in catches if says_catch(c.column)]  # a file that labels its catches would label these
    elif any(CODE.fullmatch(c.column.header) for c in catches):
        catches = [c for c in catches if c.is_of_known_species or says_catch(c.column)]
    named, unnamed = [c for c in catches if c.species], _best_measure([c for c in catches if not c.species])[:1]
    if unnamed:
        parts = sum(catch.column.numbers.fillna(0) for catch in named)
        add_up = np.isclose(parts, unnamed[0].column.numbers, rtol=0.02).mean() >= NEARLY_ALL
        if not (add_up or any(catch.is_of_known_species for catch in named)):
            return unnamed
    chosen = []
    named = _merged(named)
    for species in dict.fromkeys(catch.species for catch in named):
        own = _best_measure([catch for catch in named if catch.species == species])
        are_alike = len({tuple(word for word in c.column.words if word in MEANINGS) for c in own}) == 1
        chosen += [catch for catch in own if catch.column.has("total")][:1] or (own if are_alike else own[:1])
    if not all(catch.is_count for catch in chosen):  # a logbook that mixes weights and counts says so
        chosen = [replace(c, unit="kg", unit_doubt=AS_OTHERS) if c.is_count and c.doubt else c for c in chosen]
    return chosen


def _likeliest_of_rows(catches: Sequence[Catch], species: Column) -> list[Catch]:
    """For a file with a row for each species. A value that repeats from one species to the next is their total."""
    is_next = species.ids != species.ids.shift()
    own = [c for c in catches if (c.column.numbers.diff()[is_next & (c.column.numbers > 0)] == 0).mean() < 0.4]
    own += [catch for catch in catches if catch.column.is_constant]
    return _best_measure([catch for catch in own if not catch.species] or own or catches)[:1]


def _guessed(choices: Sequence[Column], possible: Sequence[Catch], species: Column | None) -> list[Catch]:
    """Each with the reasons to doubt it. One is beyond doubt only if its header is plain and it has no rival."""
    if not possible:
        catches = [as_catch(choices[0])]
    else:
        catches = _likeliest_of_rows(possible, species) if species else _likeliest_by_species(possible)
    taken = {catch.column for catch in catches}
    others = [column for column in choices if column not in taken and not (column.is_constant or column.has("id"))]
    rivals = [column.header for column in others if says_catch(column) or not says_catch(catches[0].column)]
    for place, catch in enumerate(catches):
        is_plain = possible and says_catch(catch.column) and (catch.is_of_known_species or not catch.species)
        doubt = f"the catch could also be {listing(rivals, 6)}" if rivals and not place else ""
        catches[place] = replace(catch, column_doubt=doubt or ("" if is_plain else "this may not be a catch"))
    return catches


def choose_catches(
    sample: Sample, free: Sequence[Column], species: Sequence[Column], answers: Answers, counts_are_usual: bool = False
) -> list[Catch]:
    """`free` are the sample's columns that have no other use, and `species` any that name each row's.

    The user may name any of its columns.
    """
    told = sample.all_named(answers.catch)
    possible = possible_catches(free)
    others = sorted((c for c in free if is_amount(c) and c not in species), key=lambda c: c.is_constant)
    choices = list(dict.fromkeys([*possible, *others, *told]))
    if not choices:
        raise SourceError("none of its numbers could be a catch. If one is, name its header with --catch.")
    by_rows = next((column for column in species if column.levels > 1), None)
    candidates = [as_catch(column, counts_are_usual) for column in possible]
    if answers.catch_unit:  # a header that says numbers is not the weight that the user means, nor the reverse
        candidates = [c for c in candidates if c.unit_doubt or c.is_count == (answers.catch_unit == "fish")]
    catches = _guessed(choices, candidates, by_rows)
    if not told:
        likeliest = [catch.column for catch in catches]
        values = {c.header: c.some_values for c in (*likeliest, *choices, *sample.columns) if c.is_number}
        question = Question("Which column is the catch?", values, [c.header for c in likeliest], sample.name, True)
        told = sample.all_named(answers.ask(question))
    if told:
        if text := next((column for column in told if not column.is_number), None):
            raise SourceError(f"'{text.header}' cannot be a catch, since it holds {text.some_values}.")
        catches = _merged([replace(as_catch(c, counts_are_usual), is_given=True) for c in dict.fromkeys(told)])
    return catches


def in_unit(catches: Sequence[Catch], unit: str | None, answers: Answers, sample: Sample) -> list[Catch]:
    """In this unit, or else the one that the user gives. Catches whose headers give several units keep their own."""
    units = list(dict.fromkeys(catch.unit for catch in catches))
    if not unit and len(units) == 1 and not catches[0].in_thousands:
        text = f"What is the unit of {listing((catch.column.header for catch in catches), 3)}?"
        choices = {name: CATCH_UNITS[name] for name in (*units, *CATCH_UNITS)}
        unit = next(iter(answers.ask(Question(text, choices, units, sample.name))), None)
    if not unit:
        return list(catches)
    # To say lb of a column that is headed '1000 lb' does not deny the thousands.
    return [replace(c, unit=unit, unit_doubt="", in_thousands=c.in_thousands and c.unit == unit) for c in catches]
