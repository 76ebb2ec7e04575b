"""`[grooming]`."""

from pydantic import Field

from warehouse.settings.section import Section


class Grooming(Section):
    enabled: bool = Field(True, description="False: cast and derive only.")
