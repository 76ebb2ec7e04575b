"""`[report]`."""

from pydantic import Field

from warehouse.settings.section import Names, Section


class Report(Section):
    title: str = Field("CPUE analysis", description="The report's title.")
    split_years: bool | None = Field(
        None,
        description="Whether a fishing year that spans New Year reads 1989–90, not 1990. If absent, it does wherever "
        "the records' dates bear that out.",
    )
    confidential: bool = Field(True, description="False: name the vessels, and show every cell.")
    min_vessels: int = Field(
        3, ge=1, description="Catches and effects from fewer vessels are withheld. Above 1, other catches are rounded."
    )
    public_covariates: Names = Field(
        [], description="Category covariates whose levels may be named. The others may identify people, so are not."
    )
