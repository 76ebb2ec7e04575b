"""A fishery and a first model, with only what the sample shows that the data can bear."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence

import pandas as pd

from warehouse.drafting.answers import NO_EFFORT
from warehouse.drafting.dates import first_month, years_and_months
from warehouse.drafting.document import Block, one_or_list
from warehouse.drafting.events import UNIT_OF_EFFORT, measures_of_effort, possible_efforts
from warehouse.drafting.logbooks import Logbook
from warehouse.drafting.roles import is_span
from warehouse.drafting.source import SourceDraft
from warehouse.drafting.species import is_same_name
from warehouse.errors import SourceError, listing, suggestion
from warehouse.settings.grooming import METHOD_GEAR, DateRule

NEW_ZEALAND = ("event_key", "vessel_key", "start_stats_area_code", "primary_method")
GEAR_EFFORT = {"trawl": "duration_h", "lining": "hooks", "set_net": "net_length_m", "potting": "pot_lifts"}
CATEGORIES = ("vessel_id", "month", "time_of_year", "stat_area", "method", "target_species")
CURVES = ("bottom_depth_m", "temperature")
MANY_ZEROS = 0.1
RECORDS_PER_LEVEL = 5
FEW_RECORDS = 5
ONE_A_YEAR = "With one row a year there is nothing to standardise. Such rows load as `index` or `annual_catch` sources."


def choose_calendar(top: Block, logbooks: Sequence[Logbook]) -> int:
    """The fishing year's first month."""
    month, doubt = 1, "calendar years. A year that starts in another month is named for its end"
    for book in logbooks:
        if shown := first_month(book.effort, book.records):
            month, doubt = shown
            break
        if sum(bool(book.effort.sample.named(header)) for header in NEW_ZEALAND) > 1:
            month, doubt = 10, "New Zealand's usual fishing year. Some stocks start in April"
    top.set("fishing_year_start_month", month, doubt=doubt)
    return month


def choose_grooming(top: Block, logbooks: Sequence[Logbook]) -> None:
    """Rules that would drop sound records of these files are set so that they do not."""
    rules = ("grooming", "rules")
    years = pd.concat([years_and_months(book.records)[0] for book in logbooks]).dropna()
    if (years < DateRule().first_year).mean() > 0.05:
        doubt = "dates this early would otherwise be dropped"
        top.set((*rules, "impossible_date", "first_year"), int(years.min()), doubt=doubt)
    if any(book.has_like_catches for book in logbooks):
        top.set((*rules, "duplicate_catch"), False, doubt="equal catches of a species in one event are added together")


def _records(book: Logbook, species: str, start_month: int) -> pd.DataFrame:
    years, months = years_and_months(book.records)
    ending = book.records.get("fishing_year", years + ((months >= start_month) & (start_month > 1)))
    records = book.records.assign(fishing_year=ending, month=months, catch=book.catches[species])
    if "duration_h" in measures_of_effort(book.effort) and "duration_h" not in records:
        records["duration_h"] = (records.end_time - records.start_time).dt.total_seconds() / 3600
    return records[records.fishing_year.notna() & (records.catch >= 0)]


def _is_kept(records: pd.DataFrame, known: pd.Series, least: float = 0.9) -> bool:
    """Whether needing a value would cost few records, and not the bulk of any year's."""
    by_year = known.groupby(records.fishing_year).agg(["mean", "size"])
    return known.mean() >= least and bool((by_year["mean"] >= 0.5)[by_year["size"] >= FEW_RECORDS].all())


def _links_years(caught: pd.DataFrame, name: str) -> bool:
    """Whether shared levels lead from any year to every other. If not, the term is confounded with the index."""
    pairs = caught[["fishing_year", name]].dropna().drop_duplicates()
    reached = set(pairs.fishing_year[:1])
    while True:
        wider = set(pairs.fishing_year[pairs[name].isin(pairs[name][pairs.fishing_year.isin(reached)])])
        if wider == reached:
            return reached == set(caught.fishing_year)
        reached = wider


def _terms(records: pd.DataFrame, per: str | None) -> Iterator[str]:
    caught = records[records.catch > 0]
    room = len(caught) - caught.fishing_year.nunique()
    for name in (name for name in (UNIT_OF_EFFORT, *CATEGORIES) if name in records):
        is_estimable = 1 < caught[name].nunique() <= room / RECORDS_PER_LEVEL and _links_years(caught, name)
        if is_estimable and _is_kept(records, records[name].notna()):
            yield name
    places = () if "stat_area" in records else ("start_latitude", "start_longitude")
    for name in (name for name in (*CURVES, *places) if name in records):
        varies = caught.groupby("fishing_year")[name].nunique().median() >= 5
        if varies and room >= 50 and _is_kept(records, records[name].notna()):
            yield f"poly({name}, 3)"
    if "duration_h" in records and per != "duration_h":
        varies = caught.groupby("fishing_year").duration_h.nunique().median() >= 2
        if varies and room >= 50 and _is_kept(records, records.duration_h > 0):
            yield "log(duration_h)"


def _family(records: pd.DataFrame, is_counted: bool) -> tuple[str, str]:
    zeros = records.catch == 0
    reason = f"{zeros.mean():.0%} of the catches are zero"
    if is_counted and (records.catch % 1 == 0).all():
        return "negative-binomial", f"fish are counted, and {reason}"
    if zeros.mean() < MANY_ZEROS:
        return "lognormal", reason + (", and it leaves those out" if zeros.any() else "")
    # A delta model needs both outcomes in every year, even after grooming has dropped a record or two.
    is_delta = zeros.groupby(records.fishing_year).sum().min() >= 3
    return "delta-lognormal" if is_delta else "tweedie", reason


def _main_gear(fishery: Block, records: pd.DataFrame) -> tuple[pd.DataFrame, str | None]:
    """Hooks and hours cannot share an index, so a logbook of several gears is narrowed to that with most catch.

    Returns its records, and its usual measure of effort.
    """
    gears = records.get("method", pd.Series(dtype=str)).map(METHOD_GEAR)
    if "effort" in records or not gears.notna().mean() >= 0.5:
        return records, None
    gear = records.catch.groupby(gears).sum().idxmax()
    if gears.nunique() > 1:
        records = records[gears == gear]
        methods = sorted({*records.method, *(["MB"] if "MW" in set(records.method) else [])})
        fishery.set("methods", one_or_list(methods), doubt="the kind of gear that takes most of the catch")
    return records, GEAR_EFFORT[str(gear)]


def _guess_per(books: Sequence[Logbook], records: pd.DataFrame, usual: str | None) -> str | None:
    """A measure that nearly every record has, or else nearly every record of the years that have it at all.

    A record with no catch and an effort of zero is only a place that was not fished.
    """
    efforts = dict.fromkeys(name for book in books for name in measures_of_effort(book.effort))
    names = sorted((name for name in efforts if name != "pot_lifts" or usual in (None, name)), key=lambda n: n != usual)
    for is_every_year in (True, False):
        for name in names:
            years = records.fishing_year[is_every_year | (records[name] > 0)].unique()
            own = records[records.fishing_year.isin(years) & ((records[name] != 0) | (records.catch > 0))]
            if (is_every_year or len(years) > 1) and _is_kept(own, own[name] > 0, least=0.7):
                return name
    return None


def _doubt_of_per(draft: SourceDraft, per: str | None) -> str:
    """A guess is beyond doubt if its header is plain and it has no rival."""
    column = draft.one(per or "")
    rivals = [other for other in possible_efforts(draft) if other is not column]
    if not per or (per == "effort" and column and not column.has("effort swept")):
        rivals += [other for other in draft.free if is_span(other) and (other.is_unknown or not per)]
    if rivals:
        return f"the effort could also be {listing(dict.fromkeys(other.header for other in rivals), 6)}"
    guess = draft.guesses.get(("columns", per or ""))
    return "this may not be the effort" if guess and guess.doubt else ""


def _choose_per(model: Block, books: Sequence[Logbook], records: pd.DataFrame, usual: str | None) -> str | None:
    """As the user gave it, or else a guess. The `usual` measure for the gear needs no confirming."""
    given, doubt = next((book.given_effort for book in books if book.given_effort), None), ""
    per = None if given == NO_EFFORT else given or _guess_per(books, records, usual)
    for book in books:
        if not book.given_effort and not (per and per == usual) and (own := _doubt_of_per(book.effort, per)):
            doubt = own
            book.effort.mark_guessed("effort")
    if per:
        model.set("per", per, doubt=doubt)
    elif not given:
        model.check(
            "no effort was found that most records have, so this is catch per record"
            + (f"; {doubt}." if doubt else ".")
        )
    return per


def _years_with_catch(fishery: Block, records: pd.DataFrame, usable: pd.Series) -> pd.DataFrame:
    """The records of years that have a catch with its effort. The fishery spans those, and its fit reports any gap."""
    years = {int(year) for year in records.fishing_year[usable & (records.catch > 0)].unique()}
    if not years:
        return records
    first, last = min(years), max(years)
    if beyond := sorted(int(year) for year in records.fishing_year.unique() if not first <= year <= last):
        fishery.set("years", [first, last], doubt=f"there is no catch with its effort in {listing(beyond)}")
    return records[records.fishing_year.isin(years)]


def _species(logbooks: Sequence[Logbook], given: str | None) -> tuple[str, list[str]]:
    """The one given; or else the one that is most often the target, or most often caught, and the others."""
    aimed, caught = Counter[str](), Counter[str]()
    for book in logbooks:
        aimed.update(book.records.get("target_species", ()))
        caught += Counter({name: int((catch > 0).sum()) for name, catch in book.catches.items()})
    first, *others = sorted(caught, key=lambda name: (aimed[name], caught[name]), reverse=True) or [""]
    if not given:
        return first, others
    if not (found := [name for name in caught if is_same_name(name, given)]):
        raise SourceError(f"No catch of '{given}' was found, so no cpue.toml was written. {suggestion(given, caught)}")
    return found[0], []


def draft_model(logbooks: Sequence[Logbook], start_month: int, given_species: str | None) -> list[Block]:
    species, others = _species(logbooks, given_species)
    if not species:
        return [Block(notes=["CHECK: no fishery was drafted, since no catch is above zero."])]
    name = re.sub(r"[^a-z0-9]+", "_", species.lower()).strip("_")
    name = name if name[:1].isalpha() else f"species_{name}".rstrip("_")
    fishery, model = Block(f"[fishery.{name}]"), Block(f"[model.{name}_cpue]")
    fishery.set("species", species, doubt=f"the files also have {listing(others, 8)}" if others else "")
    model.set("fishery", name)
    is_partial = any(draft.sample.is_partial for book in logbooks for draft in (book.effort, book.catch) if draft)
    books = [book for book in logbooks if species in book.catches]
    if len(books) < len(logbooks):
        fishery.check("a logbook that has no column for this species counts as having caught none.")
    records = pd.concat([_records(book, species, start_month) for book in books], ignore_index=True)
    records, usual = _main_gear(fishery, records)
    per = _choose_per(model, books, records, usual)
    has_effort = records[per] > 0 if per else records.catch.notna()
    if not is_partial:
        records = _years_with_catch(fishery, records, has_effort)
    records = records.loc[has_effort]
    if "vessel_id" in records:
        fishery.notes.append(
            "Every vessel is used. For a core fleet: core = { catch_share = 0.8, consecutive_years = 3 }"
        )
    years = records.fishing_year.nunique()
    if not is_partial and (years < 2 or (records.catch > 0).sum() < years + 2):
        why = (
            ONE_A_YEAR if len(records) == years > 1 else "An index needs two years or more, with several catches each."
        )
        fishery.check(f"no model was drafted. {why}")
        return [fishery]
    family, reason = _family(records, any(species in book.counted for book in books))
    if is_partial and any(book.catch for book in books) and family != "negative-binomial":
        family, reason = "lognormal", "the sample cannot show how many catches are zero, and it leaves those out"
    model.set("family", family)
    model.notes.append(f"The family is {family} because {reason}.")
    terms = list(_terms(records, per))
    has_units = per == "effort" and UNIT_OF_EFFORT in records and records[UNIT_OF_EFFORT].nunique() > 1
    if has_units and UNIT_OF_EFFORT not in terms:
        books[0].effort.mark_guessed(
            "effort", "the model cannot allow for the effort's several units. `keep` just one."
        )
    # A unit of effort means something different for each gear.
    forced = [term for term in terms if term == UNIT_OF_EFFORT or (term == "method" and per == "effort")]
    if forced:
        model.set("terms", forced)
    if candidates := [term for term in terms if term not in forced]:
        model.set("candidates", candidates)
    return [fishery, model]
