"""Which columns are the catch, of what species, and in what unit: as the user says, or else as seems likeliest."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from warehouse.drafting.answers import CATCH_UNITS, Answers, Question
from warehouse.drafting.columns import NEARLY_ALL, Column
from warehouse.drafting.roles import SPECIES, is_amount
from warehouse.drafting.samples import Sample
from warehouse.drafting.source import SourceDraft
from warehouse.drafting.vocabulary import FISH, MEANING, MEANINGS, spellings
from warehouse.errors import SourceError, listing
from warehouse.load.tables import unit_factors

SAYS_CATCH = "catch kept weight count fish kg t lb g"
MAY_BE_BESIDE = f"{SAYS_CATCH} number total filler thousand species port common target start end s m fishing"
NOT_CATCH = set(MEANINGS) - set(MAY_BE_BESIDE.split())
CODE = re.compile(r"[A-Z]{3}")
NO_UNIT = "the header gives no unit, so this is taken to be"
MOST_COUNTED = 100  # whole numbers that are nearly all below this are more likely fish than kilograms


@dataclass(frozen=True)
class Catch:
    column: Column
    species: str  # empty if the header names none
    unit: str  # one of CATCH_UNITS
    doubt: str = ""
    in_thousands: bool = False
    is_given: bool = False  # by the user

    @property
    def is_of_known_species(self) -> bool:
        return _names_fish(self.column) or bool(CODE.fullmatch(self.species))

    @property
    def is_count(self) -> bool:
        return self.unit == "fish"

    def set_unit(self, draft: SourceDraft, key: str) -> None:
        if self.in_thousands:
            times, over = unit_factors("catch_kg").get(self.unit, (1, 1))
            draft.set(("units", key), 1000 * times / over, doubt="the header speaks of thousands")
        elif self.unit not in ("kg", "fish"):
            draft.set(("units", key), self.unit)

    def map_in(self, draft: SourceDraft) -> str:
        """Make it the catch of a source that has a row for each species. Returns our name for its column."""
        name = "catch_count" if self.is_count else "catch_kg"
        draft.map(name, self.column, doubt=self.doubt)
        self.set_unit(draft, name)
        return name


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


def weight_unit(column: Column) -> str:
    """The one that its header states, if any."""
    return next(filter(column.has, ("kg", "t", "lb", "g")), "")


def as_catch(column: Column, most_counted: float = MOST_COUNTED) -> Catch:
    """The column in its header's unit, or else in the likelier of kilograms and fish."""
    unit, doubt = weight_unit(column) or ("kg" if column.key == "catchweight" else ""), ""
    if not unit:
        may_be_fish = column.is_whole and not column.has("weight")
        is_stated = may_be_fish and column.has("count number fish")
        unit = "fish" if is_stated or (may_be_fish and column.amounts.quantile(0.9) < most_counted) else "kg"
        doubt = "" if is_stated else f"{NO_UNIT} {CATCH_UNITS[unit]}"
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


def _merged(catches: list[Catch]) -> list[Catch]:
    """Where every species is divided in the same way, as skj_free and skj_log are, its parts get its name."""
    names = {catch.species.partition("_") for catch in catches}
    species, parts = {name[0] for name in names}, {name[2] for name in names}
    is_divided = len(species) > 1 and len(parts) > 1 and len(names) == len(species) * len(parts)
    if is_divided and "" not in parts and FISH.isdisjoint(spellings(" ".join(parts))):
        return [replace(catch, species=catch.species.partition("_")[0]) for catch in catches]
    return catches


def _likeliest_by_species(catches: Sequence[Catch]) -> list[Catch]:
    """For a file with a column for each species: the first of each. A total is used only where its parts are not."""
    if any(c.column.has(SAYS_CATCH) and not c.column.has("total") for c in catches):
        catches = [c for c in catches if says_catch(c.column)]  # a file that labels its catches would label these
    elif any(CODE.fullmatch(c.column.header) for c in catches):
        catches = [c for c in catches if c.is_of_known_species or says_catch(c.column)]
    firsts = {catch.species: next(c for c in catches if c.species == catch.species) for catch in catches}
    total, named = firsts.pop("", None), list(firsts.values())
    if total and not any(catch.is_of_known_species for catch in named):
        parts = sum(catch.column.numbers.fillna(0) for catch in named)
        if not named or np.isclose(parts, total.column.numbers, rtol=0.02).mean() < NEARLY_ALL:
            return [total]
    if not all(catch.is_count for catch in named):  # a logbook that mixes weights and counts says so
        named = [replace(c, unit="kg", doubt=f"{NO_UNIT} kilograms") if c.doubt else c for c in named]
    return _merged(named)


def _likeliest_of_rows(catches: Sequence[Catch], species: Column) -> list[Catch]:
    """For a file with a row for each species. A value that repeats from one species to the next is their total."""
    is_next = species.ids != species.ids.shift()
    own = [c for c in catches if (c.column.numbers.diff()[is_next & (c.column.numbers > 0)] == 0).mean() < 0.4]
    own += [catch for catch in catches if catch.column.is_constant]
    return [*(catch for catch in own if not catch.species), *own, *catches][:1]


def _doubt(catches: Sequence[Catch], choices: Sequence[Column], is_last_resort: bool) -> str:
    """A guess is beyond doubt only if its headers are plain and it has no rival."""
    taken = [catch.column for catch in catches]
    others = [column for column in choices if column not in taken and not (column.is_constant or column.has("id"))]
    if rivals := [column.header for column in others if says_catch(column) or not says_catch(taken[0])]:
        return f"the catch could also be {listing(rivals, 6)}"
    are_plain = all(says_catch(c.column) and (c.is_of_known_species or not c.species) for c in catches)
    return "" if are_plain and not is_last_resort else "this may not be a catch"


def _in_unit(catches: list[Catch], sample: Sample, answers: Answers) -> list[Catch]:
    """In the unit that the user gives. Catches whose headers state several units keep their own."""
    unit, units = answers.catch_unit, list(dict.fromkeys(catch.unit for catch in catches))
    if not unit and len(units) == 1 and not catches[0].in_thousands:
        text = f"What is the unit of {listing((catch.column.header for catch in catches), 3)}?"
        choices = {name: CATCH_UNITS[name] for name in (*units, *CATCH_UNITS)}
        unit = answers.choose(text, choices, sample.name)
    if not unit:
        return catches
    # To say lb of a column that is headed '1000 lb' does not deny the thousands.
    return [replace(c, unit=unit, doubt="", in_thousands=c.in_thousands and c.unit == unit) for c in catches]


def choose_catches(
    sample: Sample, free: Sequence[Column], species: Sequence[Column], answers: Answers, most_counted: float
) -> list[Catch]:
    """`free` are the sample's columns that have no other use, and `species` any that name each row's.

    The user may name any of its columns. Whole numbers that are nearly all below `most_counted` are taken for fish.
    """
    told = sample.all_named(answers.catch)
    if not told:
        possible = [as_catch(column, most_counted) for column in possible_catches(free)]
        others = sorted((c for c in free if is_amount(c) and c not in species), key=lambda c: c.is_constant)
        if not (choices := list(dict.fromkeys([*(catch.column for catch in possible), *others]))):
            raise SourceError("none of its numbers could be a catch. If one is, name its header with --catch.")
        if answers.catch_unit:  # a header that says numbers is not the weight that the user means, nor the reverse
            possible = [c for c in possible if c.doubt or c.is_count == (answers.catch_unit == "fish")]
        possible.sort(
            key=lambda catch: (catch.column.filled < 0.5, catch.is_count)
        )  # weights, unless most rows lack them
        by_rows = next((column for column in species if column.levels > 1), None)
        if not possible:
            catches = [as_catch(choices[0], most_counted)]
        else:
            catches = _likeliest_of_rows(possible, by_rows) if by_rows else _likeliest_by_species(possible)
        likeliest, doubt = [catch.column for catch in catches], _doubt(catches, choices, is_last_resort=not possible)
        values = {c.header: c.some_values for c in (*likeliest, *choices, *sample.columns) if c.is_number}
        question = Question("Which column is the catch?", values, [c.header for c in likeliest], sample.name, True)
        told = sample.all_named(answers.ask(question))
    if text := next((column for column in told if not column.is_number), None):
        raise SourceError(f"'{text.header}' cannot be a catch, since it holds {text.some_values}.")
    if told:
        given = [replace(as_catch(column, most_counted), is_given=True) for column in dict.fromkeys(told)]
        return _in_unit(_merged(given), sample, answers)
    first, *rest = _in_unit(catches, sample, answers)
    return [replace(first, doubt="; ".join(filter(None, [first.doubt, doubt]))), *rest]
