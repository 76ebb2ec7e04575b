"""ICES DATRAS exchange files as survey stations, strata and catches. docs/formats.md says what each rule rests on."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass, field

from warehouse.console import counted
from warehouse.errors import SourceError, listing
from warehouse.findings import Finding, Technical, caution
from warehouse.load.files import FoundFile
from warehouse.load.formats.cells import BadRow, Cells, batched, header_key
from warehouse.load.formats.datras_numbers import Numbers
from warehouse.load.formats.datras_records import HAUL, Record, field_key, number, records
from warehouse.settings.layout import Layout
from warehouse.settings.source import Source

HAUL_KEYS = [header_key(name) for name in HAUL]
# HaulVal as gear performance, of which 1 and 2 are used by default. Any other code is invalid.
PERFORMANCE, INVALID = {"V": 1, "N": 2, "A": 3, "C": 3, "M": 3, "P": 3, "S": 3}, 4
# The fields of an HL record that hold for the whole of a species' catch, and so can be mapped or filtered on.
OF_A_CATCH = {*HAUL_KEYS, "recordtype", "survey", "speccode", "speccodetype", "validaphia", "scientificnameworms"}
AMOUNTS = ("catch_kg", "catch_count", "weight_from_lengths_kg")


def _divided(text: str, by: float) -> str:
    """Text that is no number is passed on, for the loader to report."""
    value = number(text)
    return text if value is None else f"{value / by:.12f}"


def _station_id(record: Record) -> str:
    return ":".join(record[key].upper().lstrip("0") for key in HAUL_KEYS)


def _cruise(record: Record) -> str:
    return f"{record['year']}-Q{record['quarter']}-{record['country']}-{record['ship']}".upper()


def _date(haul: Record) -> str:
    parts = haul["year"], haul["month"], haul["day"]
    return "-".join(part.zfill(2) for part in parts) if all(parts) else ""


def _performance(haul: Record) -> int:
    """A DataType of -9 also marks an invalid haul."""
    return PERFORMANCE.get(haul["haulval"].upper(), INVALID) if haul["datatype"] else INVALID


STATION: dict[str, Callable[[Record], str]] = {
    "station_id": _station_id,
    "cruise": _cruise,
    "date": _date,
    "distance_nm": lambda haul: _divided(haul["distance"], 1852),
    "duration_h": lambda haul: _divided(haul["hauldur"], 60),
    "doorspread_m": lambda haul: _divided(haul["doorspread"], 1),
    "wingspread_m": lambda haul: _divided(haul["wingspread"], 1),
    "speed_kn": lambda haul: _divided(haul["groundspeed"], 1),
    "gear_performance": lambda haul: str(_performance(haul)),
    "latitude": lambda haul: _divided(haul["shootlat"], 1),
    "longitude": lambda haul: _divided(haul["shootlong"], 1),
    "depth_m": lambda haul: _divided(haul["depth"], 1),
}


def _own_headers(found: Iterable[Record], wanted: Collection[str]) -> dict[str, str]:
    """The file's headers, and any other spellings of them that are wanted, each with its field."""
    names = {header_key(name): name for header in dict.fromkeys(tuple(r.header) for r in found) for name in header}
    fields = set(map(field_key, names))
    names |= {key: key for key in sorted(wanted) if field_key(key) in fields and key not in names}
    return {name: field_key(name) for name in names.values() if name}


def _haul_notes(hauls: list[Record], filtered: Collection[str]) -> Iterator[Finding]:
    """`filtered` are the fields that the source's `keep` or `skip` already deals with."""
    used = [haul for haul in hauls if _performance(haul) <= 2]
    quarters = sorted({haul["quarter"] for haul in used})
    if len(quarters) > 1 and "quarter" not in filtered:
        yield caution(
            "pooled_quarters",
            f"its hauls are from quarters {listing(quarters)}, which are pooled within a year",
            Technical(f" unless its sources choose one, as with keep = {{ Quarter = {quarters[0]} }}"),
            ".",
        )
    partial = [haul for haul in used if haul["stdspecreccode"] not in ("", "1")]
    if partial and "stdspecreccode" not in filtered:
        yield caution(
            "species_not_recorded",
            f"{counted(len(partial), 'haul')} in {listing(sorted({haul['year'] for haul in partial}))} did not record "
            f"every standard species, which then count as not caught. The first is line {partial[0].line}.",
            remedy="To leave them out, set keep = { StdSpecRecCode = 1 }.",
        )


def _hauls(file: FoundFile, layout: Layout, table: str, wanted: Collection[str]) -> Cells:
    found = list(records(file, layout, "HH"))
    hauls = [record for record in found if isinstance(record, Record)]
    if not hauls:
        raise SourceError("it has no HH records, which hold the hauls.")
    ours, own = STATION if table == "survey_station" else {}, _own_headers(hauls, wanted)

    def rows() -> Iterator[tuple[int, list[str]] | BadRow]:
        for haul in found:
            if isinstance(haul, BadRow):
                yield haul
            else:
                yield haul.line, [*(haul[key] for key in own.values()), *(make(haul) for make in ours.values())]

    filters = [*layout.keep, *layout.skip] if isinstance(layout, Source) else []
    notes = list(_haul_notes(hauls, set(map(field_key, filters)))) if ours else []
    return Cells([*own, *ours], 1, lambda: batched(rows(), len(own) + len(ours)), notes=notes)


@dataclass(slots=True)
class _Catch:
    """One species in one haul."""

    first: Record
    # For each category, the sexes and stages that were given each weight in grams.
    categories: dict[str, dict[float, set[tuple[str, str]]]] = field(default_factory=dict)
    not_known: str | None = None  # empty if a weight is missing, or the text of one that cannot be read
    numbers: Numbers = field(default_factory=Numbers)

    def add(self, record: Record, data_type: str) -> None:
        category = record["catidentifier"]
        if data_type == "P" and len(category) == 2:  # 11 and 12 are samples of category 1
            category = category[0]
        self.numbers.add(record, category)
        text, count = record["catcatchwgt"], number(record["totalno"])
        grams = 0.0 if count == 0 and not text else number(text)
        if record["specval"] == "0" or grams is None or grams < 0 or (grams == 0 and count):
            self.not_known = self.not_known or (text if grams is None else "")
            return
        self.categories.setdefault(category, {}).setdefault(grams, set()).add((record["sex"], record["devstage"]))

    @property
    def submission(self) -> tuple[str, ...]:
        """The cruise and the species, within which weighing is taken to be done in one way."""
        return _cruise(self.first), _species(self.first)

    def by_sex(self) -> int:
        """The categories whose sexes have weights of their own, less those whose sexes share one."""
        divided = [weights for weights in self.categories.values() if len(set().union(*weights.values())) > 1]
        return sum(1 if len(weights) > 1 else -1 for weights in divided)

    def grams(self, is_by_sex: bool) -> float:
        return sum(
            grams * (len(sexes) if is_by_sex else 1)
            for weights in self.categories.values()
            for grams, sexes in weights.items()
        )


def _species(record: Record) -> str:
    return record["validaphia"] or record["speccode"]


class _HaulFinder:
    """A haul's HH record, which may be in a separate download. Those are read only as far as is needed."""

    def __init__(self, file: FoundFile, layout: Layout) -> None:
        self._layout, self._unread = layout, [file, *(other for other in file.hauls_in if other.label != file.label)]
        self.found: dict[str, Record] = {}

    def get(self, station_id: str) -> Record | None:
        while station_id not in self.found and self._unread:
            for record in records(self._unread.pop(0), self._layout, "HH"):
                if isinstance(record, Record):
                    self.found.setdefault(_station_id(record), record)
        return self.found.get(station_id)


def _for_haul(amount: float | None, haul: Record | None) -> str:
    """Empty if it is not known. Without its haul, an amount might be by the hour or not."""
    if amount is None or haul is None:
        return ""
    hours = (number(haul["hauldur"]) or 0) / 60 if haul["datatype"].upper() == "C" else 1
    return f"{amount * hours:.9f}" if hours > 0 else ""


def _amounts(catch: _Catch, haul: Record | None, is_by_sex: bool) -> list[str]:
    """The cells of AMOUNTS."""
    kg = _for_haul(catch.grams(is_by_sex) / 1000, haul) if catch.not_known is None else catch.not_known
    return [kg, _for_haul(catch.numbers.count(), haul), _for_haul(catch.numbers.kg_from_lengths(), haul)]


def _catches(file: FoundFile, layout: Layout, wanted: Collection[str]) -> Cells:
    """One row for each species in a haul, on the line of its first record."""
    hauls, bad = _HaulFinder(file, layout), []
    catches: dict[tuple[str, str], _Catch] = {}
    for record in records(file, layout, "HL"):
        if isinstance(record, BadRow):
            bad.append(record)
        elif _species(record) or record["catcatchwgt"]:  # a haul that caught nothing may have one blank record
            haul = hauls.get(station_id := _station_id(record))
            catch = catches.get(key := (station_id, _species(record))) or catches.setdefault(key, _Catch(record))
            catch.add(record, haul["datatype"].upper() if haul else "")
    if not catches:
        raise SourceError("it has no HL records, which hold the catches.")
    if not hauls.found:
        raise SourceError(
            "no HH records were found, and only they say whether a weight is by the haul or by the hour. "
            'Load them as survey_station, with format = "datras".'
        )
    own = _own_headers((catch.first for catch in catches.values()), wanted)
    own = {name: key for name, key in own.items() if key in OF_A_CATCH}
    of_haul = {n: key for n, key in _own_headers(hauls.found.values(), wanted).items() if key not in OF_A_CATCH}
    by_sex: Counter[tuple[str, ...]] = Counter()
    for catch in catches.values():
        by_sex[catch.submission] += catch.by_sex()
    rows: list[tuple[int, list[str]] | BadRow] = list(bad)
    shared = []
    for (station_id, species), catch in catches.items():
        haul, is_by_sex = hauls.found.get(station_id), by_sex[catch.submission] > 0
        cells = [*(catch.first[key] for key in own.values()), *(haul[key] if haul else "" for key in of_haul.values())]
        cells += [station_id, _cruise(catch.first), species, *_amounts(catch, haul, is_by_sex)]
        rows.append((catch.first.line, cells))
        if catch.not_known is None and catch.grams(is_by_sex) < catch.grams(True):
            shared.append(catch)
    header = [*own, *of_haul, "station_id", "cruise", "species", *AMOUNTS]
    return Cells(header, 1, lambda: batched(rows, len(header)), notes=[_shared_weights(shared)] if shared else [])


def _shared_weights(catches: list[_Catch]) -> Finding:
    extra_kg = sum(catch.grams(True) - catch.grams(False) for catch in catches) / 1000
    return caution(
        "weight_shared_by_sexes",
        f"in {counted(len(catches), 'catch', 'catches')} of {listing(sorted({c.first['year'] for c in catches}))}, "
        f"the sexes of a category have the same weight. It was taken as their total and counted once; counting each "
        f"would add {extra_kg:,.0f} kg. The first is line {catches[0].first.line}.",
    )


def read_datras(file: FoundFile, layout: Layout, table: str, wanted: Collection[str]) -> Cells:
    if table not in ("survey_station", "survey_catch", "survey_stratum"):
        raise SourceError("a datras file loads into survey_station, survey_catch or survey_stratum.")
    if isinstance(layout, Source):
        for name in layout.units.keys() & {*STATION, "catch_kg"} - layout.columns.keys():
            if name != "catch_kg" or isinstance(layout.units[name], str):  # a factor corrects a cruise's weights
                raise SourceError(f"{name} is already converted from the unit that DATRAS uses. Remove units.{name}.")
    return _catches(file, layout, wanted) if table == "survey_catch" else _hauls(file, layout, table, wanted)
