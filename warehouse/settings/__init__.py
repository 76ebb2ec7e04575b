"""cpue.toml, read and checked."""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any, Literal, Self

from pydantic import Field, StringConstraints, ValidationInfo, field_validator, model_validator

from warehouse.encoding import unicode_text
from warehouse.errors import SettingsError, suggestion
from warehouse.paths import ProjectPaths
from warehouse.settings.each import Expanded, Expansion, expand_fisheries, expand_models
from warehouse.settings.expressions.binding import Variable, bind_variables
from warehouse.settings.expressions.fisheries import FisheryExpression, bind_fisheries
from warehouse.settings.fishery import Fishery, Member, Subarea
from warehouse.settings.grooming import Gear, Grooming
from warehouse.settings.report import Report
from warehouse.settings.section import Code, Section, heading, validated
from warehouse.settings.source import Source, TimeZone
from warehouse.settings.survey import Pairing, Survey


class Settings(Section):
    """The part of cpue.toml that shapes the warehouse."""

    fishing_year_start_month: int = Field(
        10, ge=1, le=12, description="A fishing year starts in this month and is named for the year in which it ends."
    )
    engine: Literal["duckdb", "spark"] = Field("duckdb", description="The database engine that builds the marts.")
    spark: dict[str, str] = Field(
        {}, description='Spark\'s own settings, such as `"spark.master"`. If absent, Spark runs on this computer.'
    )
    midwater_on_bottom_m: float = Field(
        5, description="A midwater tow within this many metres of the seabed is given the method code MB."
    )
    utc_offset_h: float | None = Field(
        None,
        ge=-12,
        le=14,
        description="The hours by which logbook times are ahead of UTC. If absent, it is worked out from longitude.",
    )
    time_zone: TimeZone | None = Field(
        None,
        description="The fleet's time zone, such as `Pacific/Auckland`. Times that state a zone are converted to it.",
    )
    crowding_cell_deg: float = Field(
        0.2,
        ge=0.001,
        description="The width, in degrees, of the cells in which vessels are counted to measure crowding.",
    )
    gear: dict[Code, Gear] = Field(
        {}, description='The kind of gear for each method code that cpue does not know, as in `{ DS = "trawl" }`.'
    )
    variables: dict[str, str] = Field(
        {}, description="New columns, each with a name and an SQL expression. See [Variables](#variables)."
    )
    acknowledge_losses: dict[str, Annotated[str, StringConstraints(strip_whitespace=True, min_length=1)]] = Field(
        {},
        description="Losses of records that you accept, each with its `change_id` and your reason. See [Lost "
        "records](../data-findings.md#lost-records).",
    )
    source: list[Source] = Field(
        [], description="Each source loads files, or the rows of a query, into one of cpue's tables."
    )
    grooming: Grooming = Field(
        Grooming(), description="Grooming corrects, flags or drops records that appear to be wrong."
    )
    subarea: dict[str, Subarea] = Field(
        {}, description="A subarea is an area that you define. An event belongs to the first subarea that it matches."
    )
    fishery: dict[str, Fishery] = Field(
        {},
        description="A fishery chooses the species and the records to analyse. A filter that is absent keeps every "
        "record.",
    )
    report: Report = Field(
        Report(),
        description="These settings control the report's title, how it writes years, and what it keeps confidential.",
    )
    survey: dict[str, Survey] = Field(
        {}, description="A survey needs this section only if you want to change one of these defaults."
    )
    comparison: dict[str, Pairing] = Field({}, description="The series that each comparison pairs.")

    @field_validator("source")
    @classmethod
    def _in_fleets_zone(cls, sources: list[Source], info: ValidationInfo) -> list[Source]:
        zone = info.data.get("time_zone")
        return [source.model_copy(update={"time_zone": source.time_zone or zone}) for source in sources]

    @model_validator(mode="after")
    def _covariates_agree(self) -> Self:
        types: dict[str, str] = {}
        for source in self.source:
            for name, covariate in source.covariates.items():
                if covariate.type != types.setdefault(name, covariate.type):
                    raise ValueError(f"covariate '{name}' is a category in one source and a number in another.")
        of_vessels = {name for source in self.source if source.table == "vessel" for name in source.covariates}
        for source in self.source:
            if source.table == "effort" and (both := of_vessels.intersection(source.covariates)):
                raise ValueError(f"covariate '{min(both)}' is in both an effort and a vessel source. Rename one.")
        return self

    @model_validator(mode="after")
    def _expressions_bind(self) -> Self:
        _ = self.bound_variables, self.fishery_expressions
        return self

    @cached_property
    def bound_variables(self) -> dict[str, Variable]:
        return bind_variables(self.variables, self.covariates)

    @cached_property
    def fishery_expressions(self) -> list[FisheryExpression]:
        """Every fishery's `catch_kg` and `where`, checked."""
        return bind_fisheries(self.fishery, self.bound_variables.values(), self.covariates)

    def expressions_of(self, fishery: str) -> list[FisheryExpression]:
        return [own for own in self.fishery_expressions if own.fishery == fishery]

    @property
    def blocks(self) -> dict[str, list[str]]:
        """Each section that has `each`, with the fisheries that it makes."""
        found: dict[str, list[str]] = {}
        for name, fishery in self.fishery.items():
            if isinstance(fishery, Member):
                found.setdefault(fishery.member_of, []).append(name)
        return found

    @property
    def covariates(self) -> dict[str, str]:
        """Each covariate's type, over the sources that describe fishing events."""
        sources = [source for source in self.source if source.table != "grid"]
        return {name: covariate.type for source in sources for name, covariate in source.covariates.items()}


@dataclass(frozen=True)
class Analysis:
    """One `[kind.name]` section."""

    kind: str
    name: str
    options: Any
    file_digests: tuple[str, ...] = ()  # of any files that it reads itself
    block: str | None = None  # for a model that a fishery's `each` made, the section that was written
    label: str = ""  # and what tells it from that block's other members

    @property
    def heading(self) -> str:
        return heading(self.kind, self.name, self.block)


def _read_toml(project: ProjectPaths) -> dict[str, Any]:
    path = project.settings_file
    if not path.is_file():
        raise SettingsError(f"There is no cpue.toml in {project.root}. Run `cpue init`, or give --project.")
    try:
        return tomllib.loads(unicode_text(path.read_bytes()))
    except UnicodeError:
        raise SettingsError(f"{path} is not UTF-8. Save it again with that encoding.") from None
    except tomllib.TOMLDecodeError as error:
        escape = any(sign in str(error) for sign in ("Unescaped", "hex value"))
        hint = " Write Windows paths with forward slashes." if escape else ""
        if any(sign in str(error) for sign in ("Cannot overwrite", "immutable namespace", "twice")):
            hint = ' A key is given twice. Add to the one that is there: `columns.a = "A"` is `columns = { a = "A" }`.'
        raise SettingsError(f"cpue.toml is not valid TOML: {error}.{hint}") from None


def _fishery(name: str, given: Expanded) -> Fishery:
    fishery = validated(Fishery, given.keys, "fishery", given.written_as(name), origin="cpue.toml")
    return fishery if given.block is None else Member(**given.keys, member_of=given.block)


def _analyses(
    document: Mapping[str, Any], kinds: Mapping[str, type[Section]], fisheries: Expansion
) -> dict[str, Analysis]:
    """No two may share a name, and nor may a block, since `cpue fit` takes either."""
    analyses: dict[str, Analysis] = {}
    headings: dict[str, str] = {}
    for kind, section in kinds.items():
        written = document.get(kind, {})
        expansion = expand_models(written, fisheries) if kind == "model" else Expansion.unchanged(kind, written)
        named = {name: heading(kind, name) for name in written}
        for name, own in expansion.resolved(section).items():
            options = validated(section, own.keys, kind, own.written_as(name), origin="cpue.toml")
            analyses[name] = Analysis(kind, name, options, block=own.block, label=own.label)
            named[name] = analyses[name].heading
        if shared := [name for name in named if name in headings]:
            raise SettingsError(f"cpue.toml: {named[shared[0]]} and {headings[shared[0]]} share a name. Rename one.")
        headings |= named
    return analyses


def read_settings(project: ProjectPaths, kinds: Mapping[str, type[Section]]) -> tuple[Settings, dict[str, Analysis]]:
    """The warehouse's settings and the analyses. `kinds` gives the section type of each kind of analysis."""
    document = _read_toml(project)
    known = [*Settings.model_fields, *kinds]
    for key in document:
        if key not in known:
            raise SettingsError(f"cpue.toml: unknown key '{key}'. {suggestion(key, known)}")
    if isinstance(document.get("source"), dict):
        raise SettingsError("cpue.toml: write [[source]], with two brackets, above each source.")
    for key in ("fishery", "subarea", "survey", *kinds):
        named = document.get(key, {})
        if not isinstance(named, dict) or not all(isinstance(keys, dict) for keys in named.values()):
            raise SettingsError(f"cpue.toml: each [{key}] needs a name, as in [{key}.hake].")
    fisheries = expand_fisheries(document.get("fishery", {}))
    document["fishery"] = {name: _fishery(name, own) for name, own in fisheries.resolved(Fishery).items()}
    own = {key: value for key, value in document.items() if key not in kinds}
    settings = validated(Settings, own, origin="cpue.toml")
    analyses = _analyses(document, kinds, fisheries)
    pairings = {name: analysis.options for name, analysis in analyses.items() if isinstance(analysis.options, Pairing)}
    return settings.model_copy(update={"comparison": pairings}), analyses
