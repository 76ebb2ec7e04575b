"""`[report]`."""

from pydantic import Field

from warehouse.settings.section import Names, Section


class Report(Section):
    title: str = Field("CPUE analysis", description="The report's title.")
    split_years: bool | None = Field(
        None,
        description="Whether a fishing year that spans New Year is written as 1989–90, and not as 1990. If absent, "
        "it is written that way when the records' dates agree with it.",
    )
    confidential: bool = Field(True, description="If false, the report names vessels and withholds nothing.")
    min_vessels: int = Field(
        3,
        ge=1,
        description="Catches and effects that come from fewer vessels than this are withheld. If it is above 1, the "
        "catches that are shown are also rounded.",
    )
    public_covariates: Names = Field(
        [],
        description="The category covariates whose levels the report may name. It does not name the levels of "
        "others, since they could identify people. A covariate that describes a vessel, such as `flag` or `length_m`, "
        "is shown by year only if it is listed here.",
    )
