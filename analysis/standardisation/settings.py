"""The settings of a standardisation: a `[model.NAME]` section of cpue.toml, or the keywords of `standardise`."""

import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations
from typing import Annotated, Any, Literal, Self

from pydantic import Field, PrivateAttr, field_validator, model_validator

from analysis.acknowledging import checked_reasons
from analysis.standardisation.censoring.settings import CENSORED_FAMILIES, Censor
from analysis.standardisation.spatial.settings import AreaWeights, Spatial
from analysis.standardisation.targeting.settings import COMPONENTS, MADE_BY, TACTIC, Targeting
from analysis.standardisation.terms import YEAR, Term, crossing, parse_random, parse_term
from warehouse.checks.weighing import MIX
from warehouse.errors import suggestion
from warehouse.settings.section import Code, Names, OneOrMore, Section, TypeInWords, as_list
from warehouse.settings.variables import SWEPT_AREA

DEFAULT_THRESHOLDS = {"deviance": 0.01, "relative": 0.05, "aic": 0.0, "bic": 0.0}
TWEEDIE_POWERS = (1.05, 1.95)  # the range searched

# Read where the table has them, for the diagnostics. A record that lacks one is still modelled.
EXTRAS = (
    *("event_id", "vessel_id", "stat_area", "subarea", "target_species", "month", "distance_nm", "duration_h"),
    *("day_of_fishing_year", "start_latitude", "start_longitude"),
)
VESSEL_ATTRIBUTES = ("length_m", "power_kw")
POSITION = ("start_latitude", "start_longitude")
END_POSITION = ("end_latitude", "end_longitude")
# These say where the fish are. Other columns describe catchability, unless a model names them in `habitat`.
PLACE = (*POSITION, *END_POSITION, "bottom_depth_m", "stat_area", "subarea", "stratum")
# Read for some of the records where the table has them, in the search for what else might move the index.
SEARCHED = (
    *("event_id", "vessel_id", "trip_id", "start_time", "day_of_fishing_year", "month", "target_species"),
    *("stat_area", "bottom_depth_m", *POSITION, "hooks", "effective_hooks", "least_listed_kg"),
)
ALTERED = "altered_by_grooming"

Family = Literal["lognormal", "gamma", "binomial", "delta-lognormal", "delta-gamma", "tweedie", "negative-binomial"]
POSITIVE_FAMILIES = ("lognormal", "gamma")  # these leave out the zero catches
TermLists = Annotated[Any, TypeInWords("list of text, or `{ binomial = [...], positive = [...] }`")]


class PartTerms(Section):
    binomial: Names = Field([], description="Terms for the chance of a catch.")
    positive: Names = Field([], description="Terms for the positive catches.")


class EqualWeights(Section):
    equal: Names = Field(description="Each combination of these columns and the time effect has the same total weight.")


def _of_part(terms: list[str] | PartTerms, part: str) -> list[str]:
    return getattr(terms, part) if isinstance(terms, PartTerms) else terms


def _words_in_terms(keys: Mapping[str, Any]) -> set[str]:
    """Every name in a model's terms as cpue.toml has them, before they are checked. Its columns are among these."""
    areas = AreaWeights().by if keys.get("area_weights") is not None else ""
    lists = [keys.get(key) for key in ("terms", "candidates", "random", "area_weights")]
    targeting = keys.get("targeting")
    made = MADE_BY.get(str(targeting.get("method"))) if isinstance(targeting, Mapping) else ""
    return set(re.findall(r"\w+", f"{areas} {lists} {made}"))


class Model(Section):
    like: str | None = Field(
        None, description="Another model, whose settings are used for any key that is not given here."
    )
    fishery: str | None = Field(None, description="The fishery whose core fleet is modelled.")
    survey: str | None = Field(None, description="The survey whose stations are modelled, in place of a fishery.")
    species: Code | None = Field(None, description="The species, for a model of a survey.")
    measure: Literal["weight", "number"] | None = Field(
        None,
        description="For a survey, whether to model weights or numbers of fish. If absent, weights are used if the "
        "survey has any.",
    )
    family: Family = Field("lognormal", description="The distribution of the catch.")
    per: str | None = Field(
        None,
        description="The column that measures effort, such as `duration_h`. If absent, the model is of catch per "
        "record, or for a survey, of catch per `swept_area_km2`.",
    )
    per_as: Literal["offset", "rate"] = Field(
        "offset",
        description="For the Tweedie family, whether effort enters as an offset, or the catch is divided by it to "
        "give a rate.",
    )
    period: Literal["half", "quarter", "month"] | None = Field(
        None,
        description="Gives an index for each half, quarter or month of the fishing year, as well as the yearly index.",
    )
    by: str | None = Field(
        None, description="A column of areas or fleets. Each area or fleet gets an index of its own."
    )
    at: dict[str, bool | int | float | str] | None = Field(
        None,
        description="The values at which to predict the index's `rate`, its catch per unit of effort in kg or fish, "
        "such as `{ month = 6 }`.",
    )
    weights: Annotated[Any, TypeInWords("text, or `{ equal = [...] }`")] = Field(
        None,
        description='A column that holds each record\'s weight in the fit. Or, with `{ equal = ["stat_area"] }`, '
        "each area has the same total weight in each year, or in each period if there are periods. You may list "
        "several columns.",
    )
    terms: TermLists = Field(
        [],
        description="The [terms](#model-terms) that are always in the model, as well as `fishing_year`. A delta "
        "model may have a separate list for each of its two parts.",
    )
    candidates: Names = Field([], description="The terms that stepwise selection may choose from.")
    random: TermLists = Field(
        [],
        description="The categories that get random intercepts. `a/b` means that b is nested within a. A delta "
        "model may have a separate list for each of its two parts.",
    )
    area_weights: AreaWeights | None = Field(
        None,
        description="The model fits a trend for each area, and the index sums them, weighting each area by its size.",
    )
    spatial: Spatial | None = Field(
        None,
        description="The model fits spatial fields, and the index sums them over a grid. Write `spatial = {}` to "
        "use all the defaults.",
    )
    habitat: Names | None = Field(
        None,
        description="For a model with `spatial` or `area_weights`, further columns that describe the place and not "
        "the fishing. Position, `bottom_depth_m`, `stat_area`, `subarea` and `stratum` already count. Write `[]` to "
        "confirm that there are no others.",
    )
    targeting: Targeting | None = Field(
        None,
        description="The model allows for changes of target that were not recorded, by using the other species that "
        "were caught.",
    )
    criterion: Literal["deviance", "relative", "aic", "bic"] = Field(
        "deviance",
        description="How [selection](../methods/standardisation.md#selection) measures the gain from a term: as the "
        "rise in the share of deviance explained (`deviance`), as that rise relative to the share already explained "
        "(`relative`), or as the fall in AIC or BIC.",
    )
    direction: Literal["forward", "backward"] = Field(
        "forward", description="Whether selection adds the candidates one by one, or starts with all and drops them."
    )
    threshold: float | None = Field(
        None,
        ge=0,
        description="The gain that a term must exceed to be selected. If absent, it is 0.01 for `deviance`, 0.05 "
        "for `relative`, and 0 for `aic` and `bic`.",
    )
    total_variance_rule: bool = Field(
        True,
        description="In a model with random terms, selection first judges candidates by the residual variance. If "
        "true, it then judges the rest by the total variance, random plus residual. If false, it stops, as in "
        "Phillips & Livingston (2004).",
    )
    interactions: bool = Field(
        False, description="Once two main terms are both in the model, their interaction becomes a candidate."
    )
    force_year: bool = Field(
        True, description="If false, year competes with the other candidates, and is added last if it was not chosen."
    )
    base_year: int | None = Field(
        None, description="The year in which the index's `relative_value` is 1. If absent, it is the first year."
    )
    zero_catch_kg: float | None = Field(
        None,
        gt=0,
        description="For the lognormal and gamma families, a small catch that replaces each zero, so that those "
        "records are kept. It is a number of fish if the catch is counted.",
    )
    stress_zero_catch_kg: OneOrMore[Annotated[float, Field(gt=0)]] = Field(
        [],
        description="The constants that the stress tests try in place of `zero_catch_kg`, such as `[0.001, 10]`. If "
        "absent, they try ten times `zero_catch_kg`.",
    )
    censor: Censor | None = Field(
        None,
        description="Use this if a catch beyond some bound is not known exactly. It needs the lognormal, gamma or "
        "negative binomial family. Each bound is a number, or the name of a column.",
    )
    tweedie_power: float | None = Field(
        None,
        gt=1,
        lt=2,
        description="The power in the Tweedie family's variance. If absent, it is estimated by profile likelihood.",
    )
    dispersion: Literal["pearson", "likelihood"] = Field(
        "pearson",
        description="How the dispersion of a gamma or Tweedie model is estimated, which affects its standard "
        "errors. A model with smooths or random terms always uses `likelihood`.",
    )
    creep_pct: float = Field(
        0,
        gt=-100,
        description="An assumed gain in fishing power, in per cent a year, that no term measures. Its cumulative "
        "effect is removed from the index.",
    )
    diagnostics: bool | None = Field(
        None,
        description="Whether to run the stress tests and diagnostics. If absent, they are run, but a fit in the "
        "engine has only those that need no more than sums. If true, the records are fetched for the others.",
    )
    in_engine: bool | None = Field(
        None,
        description="Whether to fit from sums that DuckDB or Spark makes, and leave the records there. If absent, that "
        "is done for more than 15 million records, and for any lognormal model on Spark.",
    )
    stability: bool | None = Field(
        None,
        description="Whether to repeat the selection on seven spans of the years. If absent, it is repeated where that "
        "is quick: in a lognormal part with no random terms, smooths or `interactions`.",
    )
    folds: int | None = Field(
        None,
        ge=2,
        le=100,
        description="The number of folds for cross-validation of the model's predictions. If absent, there is none.",
    )
    beside: Names = Field([], description="Loaded series to draw with the index, such as last year's index.")
    acknowledge: dict[str, str] | None = Field(
        None,
        description="The kinds of [finding](../findings.md) that you accept, each with your reason. They become notes.",
    )
    relationship: str = Field(
        "",
        exclude=True,
        description="How this CPUE is assumed to relate to abundance, in your own words. It goes in the report.",
    )
    seed: int = Field(1, ge=0, description="The random seed for quantile residuals, cross-validation and clustering.")

    _levels_share_time: bool = PrivateAttr(False)
    _from_targeting: tuple[list[str], list[Term]] | None = PrivateAttr(None)  # columns and terms, once they are known
    _held: dict[str, list[Term]] | None = PrivateAttr(None)  # each part's terms, where they are not to be selected

    @classmethod
    def inherited(cls, base: Mapping[str, Any], given: Mapping[str, Any]) -> dict[str, Any]:
        """The keys of the model that this one is `like`, less those that the given keys rule out."""
        keys = {**base, **given}
        family, changes_records = keys.get("family", "lognormal"), "fishery" in keys and "survey" in keys
        is_ruled_out = {
            **dict.fromkeys(("fishery", "survey", "species", "measure", "per", "targeting"), changes_records),
            **dict.fromkeys(("tweedie_power", "per_as"), family != "tweedie"),
            "zero_catch_kg": family not in POSITIVE_FAMILIES or given.get("censor") is not None,
            "censor": given.get("zero_catch_kg") is not None,
            "threshold": keys.get("criterion", "deviance") != base.get("criterion", "deviance"),
            "spatial": "area_weights" in given,
            "area_weights": "spatial" in given,
        }
        kept = {key: value for key, value in base.items() if not is_ruled_out.get(key)}
        if (kept | dict(given)).get("zero_catch_kg") is None:
            kept.pop("stress_zero_catch_kg", None)
        if "at" in kept:
            gone = (kept["at"].keys() - _words_in_terms(kept | dict(given))) | {str(keys.get("by"))}
            kept["at"] = {name: value for name, value in kept["at"].items() if name not in gone} or None
        return kept

    @model_validator(mode="before")
    @classmethod
    def _fishery_or_survey(cls, given: Any) -> Any:
        if not isinstance(given, Mapping) or (given.get("survey") is None and given.get("species") is None):
            return given
        if given.get("fishery") is not None:
            raise ValueError("survey and species go in place of fishery, which has a species of its own.")
        if given.get("survey") is None or given.get("species") is None:
            raise ValueError("a model of a survey needs both survey and species.")
        return {**given, "per": given.get("per") or SWEPT_AREA}

    @field_validator("terms", "random")
    @classmethod
    def _list_or_parts(cls, terms: Any) -> list[str] | PartTerms:
        if isinstance(terms, Mapping):
            return PartTerms.model_validate(terms)
        terms = as_list(terms)
        if not isinstance(terms, list) or not all(isinstance(term, str) for term in terms):
            raise ValueError(f"should be a list of terms in quotes, not {terms!r}.")
        return terms

    @field_validator("acknowledge", mode="before")
    @classmethod
    def _kinds_and_reasons(cls, reasons: Any) -> dict[str, str] | None:
        return None if reasons is None else checked_reasons(reasons)

    @field_validator("weights")
    @classmethod
    def _column_or_equal(cls, weights: Any) -> str | EqualWeights | None:
        if isinstance(weights, Mapping):
            return EqualWeights.model_validate(weights)
        if weights is not None and not isinstance(weights, str):
            raise ValueError(f"should be a column's name, or {{ equal = [columns] }}, not {weights!r}.")
        return weights

    @model_validator(mode="after")
    def _split_is_coherent(self) -> Self:
        if self.by and (not self.by.isidentifier() or self.by in (YEAR.text, "catch_kg", self.period_column)):
            raise ValueError(f"by should name one column of areas or fleets, not '{self.by}'.")
        used = {factor.column for term in self.all_terms for factor in term.factors}
        for name in self.at or ():
            if name in (YEAR.text, self.period_column, self.by):
                raise ValueError(f"at cannot hold {name}, since each of its values has a rate of its own.")
            if name not in used:
                raise ValueError(f"at names '{name}', which no term uses. {suggestion(name, used - {YEAR.text})}")
        return self

    @model_validator(mode="after")
    def _coherent(self) -> Self:
        families = self.parts.values()
        for misplaced, rule in (
            (
                self.zero_catch_kg and list(self.parts) != ["positive"],
                "zero_catch_kg needs the lognormal or gamma family",
            ),
            (
                self.censor and self.family not in CENSORED_FAMILIES,
                "censor needs the lognormal, gamma or negative-binomial family",
            ),
            (self.tweedie_power and self.family != "tweedie", "tweedie_power needs the tweedie family"),
            (self.per_as == "rate" and self.family != "tweedie", 'per_as = "rate" needs the tweedie family'),
            (isinstance(self.terms, PartTerms) and len(families) < 2, "terms by part need a delta family"),
            (isinstance(self.random, PartTerms) and len(families) < 2, "random terms by part need a delta family"),
        ):
            if misplaced:
                raise ValueError(f"{rule}, not {self.family}.")
        if self.measure and self.survey is None:
            raise ValueError("measure is for a model of a survey. A fishery has its own, in its [fishery] section.")
        if self.censor and self.zero_catch_kg:
            raise ValueError("give censor or zero_catch_kg, not both. With `below`, a zero needs no stand-in.")
        if self.stress_zero_catch_kg and not self.zero_catch_kg:
            raise ValueError("stress_zero_catch_kg lists constants to try in place of zero_catch_kg, which is not set.")
        if self.targeting and self.survey is not None:
            raise ValueError("targeting is for a model of a fishery. A survey's stations are not aimed at any species.")
        if self.in_engine and (needing := self._beyond_an_engine):
            raise ValueError(f"in_engine cannot go with {needing[0]}, which needs the records themselves.")
        if self.spatial and self.area_weights:
            raise ValueError("give spatial or area_weights, not both.")
        for name in self.parts:
            seen = set(self.random_in(name))
            for term in map(parse_term, _of_part(self.terms, name)):
                if term in seen:
                    raise ValueError(f"'{term}' is listed twice among terms and random.")
                seen.add(term)
        if len({parse_term(text) for text in self.candidates}) < len(self.candidates):
            raise ValueError("a term is listed twice among the candidates.")
        if self.criterion == "deviance" and self.least_gain >= 1:
            raise ValueError(f"threshold is a share, so {self.threshold:g}% is written {self.least_gain / 100:g}.")
        return self

    @property
    def parts(self) -> dict[str, str]:
        """Each part's family, by the part's name."""
        if self.family.startswith("delta-"):
            return {"binomial": "binomial", "positive": self.family.removeprefix("delta-")}
        if self.family == "binomial":
            return {"binomial": self.family}
        return {"positive" if self.family in POSITIVE_FAMILIES else "all": self.family}

    @property
    def effort(self) -> str | None:
        """`per`, which a binomial model ignores."""
        return None if self.family == "binomial" else self.per

    @property
    def least_gain(self) -> float:
        """The gain that a candidate must exceed: `threshold`, or else the default for the criterion."""
        return DEFAULT_THRESHOLDS[self.criterion] if self.threshold is None else self.threshold

    @property
    def is_summed(self) -> bool:
        """Whether the index is a total over space."""
        return bool(self.spatial or self.area_weights)

    @property
    def is_split(self) -> bool:
        """Whether there is an index for each period or level, beneath the yearly one."""
        return bool(self.period or self.by)

    @property
    def _beyond_an_engine(self) -> list[str]:
        """Those of the model's settings for which an engine's sums would not do."""
        keys = "censor", "targeting", "stability", "spatial", "area_weights", "period", "by", "at", "weights", "folds"
        return [key for key in keys if getattr(self, key)]

    @property
    def needs_records(self) -> bool:
        """Whether the records must be fetched. Otherwise the model can be fitted from sums that an engine makes."""
        return bool(self._beyond_an_engine or (self.diagnostics and not self.in_engine))

    @property
    def period_column(self) -> str | None:
        """The column that numbers the periods from the start of the fishing year, such as fishing_quarter."""
        return f"fishing_{self.period}" if self.period else None

    @property
    def time(self) -> Term:
        """The fixed term that gives the index: year, within any periods and levels."""
        return crossing(YEAR.text, self.period_column, None if self._levels_share_time else self.by)

    def with_shared_time(self) -> Self:
        """The model with one time effect for all the levels of `by`, which then differ by their ground alone."""
        shared = self.model_copy()
        shared._levels_share_time = True
        return shared

    @property
    def _named(self) -> set[str]:
        """The columns that the terms name, as they were written."""
        fixed = [*self.candidates, *(text for part in self.parts for text in _of_part(self.terms, part))]
        return {factor.column for term in (*map(parse_term, fixed), *self.random_terms) for factor in term.factors}

    @property
    def targeting_columns(self) -> list[str]:
        """Those that `targeting` makes. Until it has seen the data, there may be more components to come."""
        if self._from_targeting:
            return self._from_targeting[0]
        return self.targeting.columns([*self._named, *(self.at or ())]) if self.targeting else []

    def _terms_for(self, made: list[str]) -> list[Term]:
        """The terms by which targeting's columns enter, if no term names one."""
        if not made or self._named.intersection(made):
            return []
        return [parse_term(name if name == TACTIC else f"smooth({name})") for name in made]

    def with_targeting_columns(self, components: int) -> Self:
        """The model once targeting has seen the data. Any copy of it keeps these columns and their terms."""
        made = list(COMPONENTS[:components]) if COMPONENTS[0] in self.targeting_columns else self.targeting_columns
        settled = self.model_copy()
        settled._from_targeting = made, self._terms_for(made)
        return settled

    @property
    def area_trends(self) -> list[Term]:
        """The random terms that give each area of `area_weights` a trend, unless the time effect does."""
        if not self.area_weights or self.area_weights.by == self.by:
            return []
        periods = dict.fromkeys([None, self.period_column])
        return [crossing(YEAR.text, period, self.area_weights.by) for period in periods]

    @property
    def categories(self) -> list[str]:
        """The columns that are read as categories even if they hold numbers."""
        equal = self.weights.equal if isinstance(self.weights, EqualWeights) else []
        in_terms = {factor.column for term in self.all_terms for factor in term.factors}
        return [*filter(None, [self.period_column, self.by]), *(name for name in equal if name not in in_terms)]

    @property
    def place_columns(self) -> set[str]:
        """The columns that describe a place, and so vary from cell to cell in a sum over space."""
        return {*PLACE, *(self.habitat or ())}

    def _beyond_time(self, terms: Iterable[Term]) -> list[Term]:
        """The terms less any that the time effect already holds, such as the column of `by`."""
        return [term for term in terms if not term.identity <= self.time.identity]

    def random_in(self, part: str) -> list[Term]:
        """A part's random terms.

        One list serves both parts of a delta model, but gives way where one part alone holds a term as fixed.
        """
        random = dict.fromkeys(term for text in _of_part(self.random, part) for term in parse_random(text))
        random = dict.fromkeys(self._beyond_time([*random, *self.area_trends]))
        if isinstance(self.random, PartTerms):
            return list(random)
        fixed = {name: set(map(parse_term, _of_part(self.terms, name))) for name in self.parts}
        alone = {term for term in fixed[part] if not all(term in others for others in fixed.values())}
        return [term for term in random if term not in alone]

    @property
    def random_terms(self) -> list[Term]:
        return list(dict.fromkeys(term for part in self.parts for term in self.random_in(part)))

    def forced(self, part: str) -> list[Term]:
        """The fixed terms that are always in a part, starting with time unless `force_year` is false."""
        terms = [parse_term(text) for text in _of_part(self.terms, part)]
        added = self._from_targeting[1] if self._from_targeting else self._terms_for(self.targeting_columns)
        terms += [term for term in added if term not in terms]
        if self.area_weights and self.area_weights.areas not in (*terms, *self.random_in(part)):
            terms.append(self.area_weights.areas)
        if self.force_year:
            return [self.time, *self._beyond_time(terms)]
        return [self.time if term == YEAR else term for term in terms if term == YEAR or self._beyond_time([term])]

    def offered(self, part: str) -> list[Term]:
        """The terms that selection may add to a part. A random term cannot be chosen as a fixed one too."""
        taken = self.forced(part) + self.random_in(part)
        terms = [self.time if term == YEAR else term for term in map(parse_term, self.candidates)]
        terms = [term for term in terms if not term.identity < self.time.identity]
        return [term for term in dict.fromkeys([*terms, self.time]) if term not in taken]

    def holding(self, terms: Mapping[str, Sequence[Term]]) -> Self:
        """The model with no selection. Each part takes those of its `terms` that it offers, or else of any part's.

        Its records are still those that have a value for every candidate.
        """
        held = self.model_copy()
        every = [term for own in terms.values() for term in own]
        held._held = {part: list(dict.fromkeys(terms.get(part, every))) for part in self.parts}
        return held

    def to_select(self, part: str) -> tuple[list[Term], list[Term], bool]:
        """The terms that a part starts with, those that it may add, and whether it may add their interactions."""
        forced, offered = self.forced(part), self.offered(part)
        if self._held is None:
            return forced, offered, self.interactions
        for term in self._held[part]:
            pairs = (a.by(b) for a, b in combinations(forced, 2) if self.interactions and a.is_main and b.is_main)
            if term not in forced and not term.is_time and term in (*offered, *pairs):
                forced.append(term)
        return list(dict.fromkeys([self.time, *forced])), [], False

    @property
    def all_terms(self) -> list[Term]:
        return [term for part in self.parts for term in self.forced(part) + self.offered(part)] + self.random_terms

    @property
    def columns(self) -> list[str]:
        """The columns in which a record must have a value."""
        names = [factor.column for term in self.all_terms for factor in term.factors]
        names += POSITION if self.spatial else ()
        names += self.categories
        names += [self.weights] if isinstance(self.weights, str) else []
        return list(dict.fromkeys([YEAR.text, "catch_kg", *filter(None, [self.effort]), *names]))

    @property
    def depends_on(self) -> set[str]:
        """The columns that can move the index. A doubt about any other column of the data is only a note."""
        names = {*self.columns, *filter(None, [self.per]), *([MIX] if self.targeting else ())}
        if self.censor:
            names |= {*self.censor.columns, *(() if self.censor.trip_limit is None else ("vessel_id", "trip_id"))}
        return names

    @property
    def extras(self) -> list[str]:
        """Further columns that are read where the table has them, and in which a record may lack a value."""
        names = ["vessel_id"] if self.diagnostics is False else [*EXTRAS, *filter(None, [self.per])]
        if self.effort or self.diagnostics is not False:
            names.append(ALTERED)
        names += ["event_id", "trip_id"] if self.folds else []
        return [name for name in dict.fromkeys(names) if name not in self.columns]
