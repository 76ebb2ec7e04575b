"""Which tables a project's own SQL is taken to read."""

import pytest

from warehouse.build.own_references import with_declarations

MACROS = "{% macro biggest() %}{{ run_query('select max(x) from marts.grid') }}{% endmacro %}"


@pytest.mark.parametrize(
    ("sql", "is_read"),
    [
        ("select * from marts.grid", True),
        ("{% set table = 'marts.grid' %} select * from {{ table }}", True),
        ("{% if execute %}{{ biggest() }}{% endif %} select 1", True),
        ("select 'see marts.grid' as reason", False),
        ('{{ config(description="feeds marts.grid") }} select 1', False),
    ],
)
def test_a_table_is_declared_only_where_it_is_read(sql, is_read):
    assert ("ref('grid')" in with_declarations(sql, {"grid"}, MACROS)) is is_read
