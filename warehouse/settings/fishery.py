"""`[fishery.NAME]`: a subset of the effort, one species' catch, and a core fleet."""

from pydantic import Field

from warehouse.settings.section import Code, Section, Span


class Core(Section):
    catch_share: float | None = Field(
        None, gt=0, le=1, description="Keep the leading vessels that take this share of catch."
    )
    consecutive_years: int = Field(1, ge=1, description="Of those, keep vessels that fished this many years running.")


class Fishery(Section):
    species: Code = Field(description="The species whose catch is analysed.")
    years: Span | None = Field(None, description="First and last fishing year.")
    core: Core = Field(Core(), description="The core-vessel rule. All vessels are core if absent.")
