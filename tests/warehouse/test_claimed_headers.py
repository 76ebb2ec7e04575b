"""A header that is mapped to one column does not also fill a newer one of its own name."""

import pytest

from warehouse.load.formats.cells import Cells
from warehouse.load.mapping import map_fields
from warehouse.settings.section import validated
from warehouse.settings.source import Source


@pytest.mark.parametrize(
    ("table", "header", "ours"),
    [
        ("index", "stock", "series"),
        ("index", "stock", "species"),
        ("index", "species_group", "species"),
        ("assessment_fit", "period", "year"),
    ],
)
def test_a_mapped_header_fills_its_namesake_only_if_asked(table, header, ours):
    cells = Cells(["series", "year", "value", "observed", "expected", "cv", header.title()], 1, lambda: iter(()))

    def filled(columns):
        source = validated(Source, {"table": table, "path": "given.csv", "columns": columns})
        return {field.column.name for field in map_fields(source, cells) if field.header == header.title()}

    assert filled({}) == {header}
    assert filled({ours: header}) == {ours}
    assert filled({ours: header, header: header}) == {ours, header}
