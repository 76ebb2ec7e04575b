"""The number of fish in a DATRAS catch, and the weight that their lengths imply."""

from dataclasses import dataclass, field

from warehouse.load.formats.datras_records import Record, number

# For each LngtCode, the cm in a unit of LngtClass and the width of a class in cm. A class is named for its lower end.
LENGTH_CODES = {".": (0.1, 0.1), "0": (0.1, 0.5), "1": (1, 1), "2": (1, 2), "5": (1, 5)}
KG_PER_CM3 = 1e-5  # a fish of ordinary shape weighs about this times the cube of its length


@dataclass(slots=True)
class _Sample:
    """The fish of one category, sex and stage."""

    total: float | None  # TotalNo, which each of its records repeats
    at_length: float = 0  # the numbers at length, raised to the whole catch


def _in_category(samples: list[_Sample]) -> float | None:
    """A total that every sample repeats is counted once, if the numbers at length show that it covers them all."""
    totals = [sample.total or sample.at_length or sample.total for sample in samples]
    known = [total for total in totals if total is not None and total >= 0]
    if len(known) < len(totals):
        return None
    at_length = sum(sample.at_length for sample in samples)
    is_shared = len(set(known)) == 1 and all(sample.at_length for sample in samples)
    return known[0] if is_shared and abs(at_length - known[0]) < abs(at_length - sum(known)) else sum(known)


@dataclass(slots=True)
class Numbers:
    """The fish of one species in one haul, as its HL records give them: by the haul or by the hour."""

    categories: dict[str, dict[tuple[str, ...], _Sample]] = field(default_factory=dict)
    is_valid: bool = True
    fish_with_length: float = 0
    kg_with_length: float = 0

    def add(self, record: Record, category: str) -> None:
        self.is_valid &= record["specval"] != "0"
        key = record["catidentifier"], record["sex"], record["devstage"]
        sample = self.categories.setdefault(category, {}).setdefault(key, _Sample(number(record["totalno"])))
        fish = max((number(record["hlnoatlngt"]) or 0) * (number(record["subfactor"]) or 1), 0)
        sample.at_length += fish
        length, code = number(record["lngtclass"]), record["lngtcode"].removesuffix(".0")
        if length and length > 0 and code in LENGTH_CODES:
            unit_cm, width_cm = LENGTH_CODES[code]
            self.fish_with_length += fish
            self.kg_with_length += fish * KG_PER_CM3 * (length * unit_cm + width_cm / 2) ** 3

    def count(self) -> float | None:
        """None if any part of the catch was not counted."""
        counts = [_in_category(list(samples.values())) for samples in self.categories.values()]
        return sum(filter(None, counts)) if self.is_valid and None not in counts else None

    def kg_from_lengths(self) -> float | None:
        count = self.count()
        return count * self.kg_with_length / self.fish_with_length if count and self.fish_with_length else None
