"""The words that fisheries put in headers. Each is reduced to one meaning, which the rules then speak of."""

import re
import unicodedata
from collections.abc import Sequence
from functools import cache

MEANINGS = {
    # Who and what
    "vessel": "vessel ve ves vess vsl boat ship cfv cfr imo mmsi callsign hull barco buque embarcacion embarcacao "
    "navire bateau fartoy fartyg schiff",
    "vessels": "vessels boats ships",
    "skipper": "skipper captain master fisher fisherman diver operator licence license permit patron",
    "trip": "trip voyage cruise marea maree viaje viagem",
    "trips": "trips voyages ntrips",
    "event": "event tow haul set shot drift operation trawl string lance trait eid fe",
    "events": "events tows hauls sets shots drifts operations trawls strings lances nsets ntows nshots nhauls",
    "station": "station stn site estacion",
    "record": "record rec row sample obs serial seq sequence",
    "id": "id key ref identifier uid uuid",
    "code": "code cd alpha abbrev",
    "name": "name nombre nom",
    "number": "number no nr num nb n nbr numero",
    "method": "method gear metier arte engin redskap",
    "target": "target targeted directed",
    "species": "species sp spp spec taxon taxa especie espece art",
    "genus": "genus",
    "common": "common english",
    "scientific": "scientific latin sci",
    "survey": "survey",
    "stratum": "stratum strata strat estrato",
    "stock": "stock fishstock",
    "series": "series fleet",
    # When
    "date": "date dt datetime timestamp fecha dato datum data",
    "time": "time tm hora heure hhmm tid",
    "year": "year yr yy yyyy ano anio annee jahr aar",
    "fyear": "fyear fy fyr",
    "season": "season",
    "quarter": "quarter qtr qq trimestre",
    "month": "month mon mo mth mnth mes mois monat maned",
    "week": "week wk",
    "day": "day dd dy dia jour dag",
    "start": "start begin beg shoot shooting setting deploy deployed deployment initial inicio debut from in overboard",
    "end": "end stop finish final hauling retrieve retrieved retrieval fin to out onboard",
    "port": "port landing land unload sale depart departure sail sailed return arrival ddat ldat",
    "clerical": "entered entry created modified update updated received loaded edited built birth "
    "comment comments notes remark remarks",
    # Where
    "latitude": "latitude lat latitud lati",
    "longitude": "longitude lon long lng longitud",
    "degrees": "degrees degree deg",
    "hemisphere": "hemisphere hem hemi ns ew",
    "area": "area zone ground grounds region division subarea subdivision district zona fma",
    "cell": "rectangle rect square grid block cell statistical stat stats",
    "place": "location locality lake river bay reef bank",
    "depth": "depth dep dpth fdep profundidad prof profondeur dyp tiefe",
    "bottom": "bottom seabed bot btm water",
    # Effort
    "effort": "effort eff esfuerzo esforco",
    "duration": "duration dur duracion duree varighet",
    "soak": "soak soaked soaking",
    "fishing": "fishing fished towed towing trawled trawling peche pesca",
    "hooks": "hooks hook hks nhooks hhooks anzuelos anzois hamecons",
    "pots": "pots pot traps trap creels creel lifts potlifts nasas casiers",
    "net": "net gillnet",
    "nets": "nets gillnets panels lines rods dredges skates baskets dives",
    "angler": "angler anglers angl divers fishers fishermen rod person man crew",
    "swept": "swept",
    "distance": "distance dist",
    "speed": "speed knots kn kts kt",
    "door": "door doors doorspread",
    "wing": "wing wings wingspread width",
    "height": "height headline opening",
    "performance": "performance perf",
    "valid": "valid validity",
    "length": "length len loa lngt eslora",
    "power": "power kw hp engine kilowatts",
    "tonnage": "tonnage grt gt gross",
    "temperature": "temperature temp sst",
    # Catch
    "catch": "catch catches caught landings landed harvest harvested yield "
    "captura capturas capture captures fangst fang",
    "kept": "kept retained ret keep legal",
    "discard": "discard discards discarded released rel returned lost bycatch undersize",
    "weight": "weight wt wgt wght weights mass peso poids vekt rundvekt gewicht quantity qty amount",
    "count": "count counts cnt numbers nos pieces pcs individuals ind tails antall",
    "fish": "fish fishes",
    "total": "total tot all sum",
    "rate": "cpue lpue wpue npue cpua rate rates density per ratio pct percent proportion prop",
    "index": "index indices biomass abundance",
    "value": "value",
    "error": "cv se sd var variance stderr lower upper lci uci",
    "money": "price revenue euro euros eur usd nzd dollars cost",
    "other": "size mesh age sex wind moon tide cloud salinity sal swell wave bait type class flag country quota tac "
    "spacing between floats version status direction heading fuel oxygen current pressure observer quadrant hbf hpb "
    "doy julian presence dead stage lifestage condition maturity fate",
    "mean": "mean avg average median",
    "max": "max maximum",
    "minimum": "minimum",
    "unit": "unit units",
    # Units, as `units` spells them. min may also be a minimum.
    "kg": "kg kgs kilo kilos kilograms",
    "t": "t mt tonnes tonne tons ton toneladas",
    "lb": "lb lbs pounds",
    "g": "g grams gram",
    "h": "h hr hrs hours horas heures",
    "hour": "hour hh",
    "min": "min mins minutes minute minutos",
    "s": "s sec secs seconds",
    "days": "days nights dias jours",
    "m": "m metres meters metre meter",
    "km": "km",
    "nm": "nm nmi",
    "ft": "ft feet",
    "fathom": "fathom fathoms fm fms fa fath ftm",
    "ha": "ha hectares",
    "km2": "km2 sqkm",
    "m2": "m2",
    "thousand": "thousand thousands 000s 1000s 000 1000",
    "hundred": "hundred hundreds 00s 100s",
    "filler": "of the at and by de est estimated green whole live round reported nominal used hauled pulled",
}
MEANING = {spelling: meaning for meaning, spellings in MEANINGS.items() for spelling in spellings.split()}

# Enough of the commoner names to tell that a header or a file is named for what was caught.
FISH_NAMES = """
abalone albacore anchovy barracouta bass bigeye billfish blue bluefin bluenose bream brill carp catfish char chinook
chum clam cod coho crab crayfish croaker cusk cuttlefish dab dogfish dolphinfish dory eel flathead flounder grenadier
grouper gurnard haddock hake halibut herring hoki kahawai kingfish ling lingcod lobster mackerel mahi marlin megrim
menhaden merluza monkfish mullet mussel nephrops octopus oreo oyster paua perch pike pikeperch pilchard plaice pollack
pollock prawn ray redfish roach rockfish roughy sablefish sailfish saithe salmon sardine scallop scampi seabass shark
shrimp skate skipjack snapper sockeye sole sprat squid sturgeon swordfish tarakihi toothfish trevally trout tuna turbot
tusk wahoo walleye warehou whelk whitefish whiting yellowfin yellowtail zander
"""
FISH = frozenset(FISH_NAMES.split())
TELLING_ENDS = re.compile(
    r"(start|catch|depth)(.{3,})|(.{2,}?)(wt|wgt|kgs?|lbs|spp|catch|kept|date|depth|weight|hours|days)"
)
SHORT_PARTS = ("id", "no", "nr", "kg", "wt", "yr", "dt")  # any other part of a run-together word has three letters


@cache
def _parts(word: str) -> tuple[str, ...]:
    """The known words that were run together in this one, as in STARTLAT; none if it is not made of them."""
    if word in MEANING or word in FISH:
        return (word,)
    for cut in range(min(len(word) - 2, 12), 1, -1):
        head, rest = word[:cut], _parts(word[cut:])
        if rest and _parts(head) == (head,) and all(len(part) > 2 or part in SHORT_PARTS for part in (head, *rest)):
            return (head, *rest)
    return ()


def _divided(word: str) -> Sequence[str]:
    """Some words tell so much that they count even when run together with one that is not known, as in CODWT."""
    match = TELLING_ENDS.fullmatch(word)
    parts = [part for part in match.groups() if part] if match else [word]
    # Two letters are more likely a species' code than a word, as in HAKEPT. In capitals they have no meaning.
    return _parts(word) or ([parts[0].upper(), *parts[1:]] if len(parts[0]) == 2 and match else parts)


def _before_known_ending(match: re.Match[str]) -> str:
    """HOOKnr is a hook's number, and not HOO and Knr."""
    capitals, word = match.groups()
    return f"{capitals}{word[0]} {word[1:]}" if word[1:] in MEANING and not _parts(word.lower()) else match[0]


def spellings(header: str) -> list[str]:
    """A header's words, in lower case and without accents."""
    text = "".join(c for c in unicodedata.normalize("NFKD", header[:200]) if not unicodedata.combining(c))
    text = re.sub(r"([A-Z]{2,})([A-Z][a-z]+)", _before_known_ending, text)
    text = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", text).lower().replace("ø", "o")
    text = re.sub(r"^le_([se])(?=lat|lon)", lambda match: "start " if match[1] == "s" else "end ", text)  # EFLALO's
    text = re.sub(r"(?<=[a-z])\s*/\s*(?=h|day|km|nm|set|tow|pot|trap|trip|1)|%", " per ", text).replace("#", " no ")
    found = re.findall(r"(?<![a-z])k?m2|\d*00s|[^\W\d_]+|\d+", text)
    return [part for word in found for part in _divided(word)]


def meanings(header: str) -> list[str]:
    """A header's words, with each that is known replaced by its meaning."""
    words = spellings(header)
    found = [MEANING.get(word, word) for word in words]
    if words[:1] == ["min"] and found[1:2] not in ([], ["fishing"], ["soak"]):
        found[0] = "minimum"
    return found


def is_familiar(text: str) -> bool:
    """Whether this reads like a header."""
    return not text[:1].isdigit() and any(word in FISH or (word in MEANING and word[1:]) for word in spellings(text))
