"""The order in which grooming rules act. It is declared in dbt_project.yml, where the models read it."""

from collections.abc import Iterable
from functools import cache

import yaml

from warehouse.paths import shipped


@cache
def _stages() -> dict[str, list[str]]:
    declared = yaml.safe_load((shipped("dbt_project") / "dbt_project.yml").read_text(encoding="utf-8"))
    return dict(declared["vars"]["grooming_stages"])


def rules_in_order(own_rules: Iterable[str] = ()) -> list[str]:
    return [rule for rules in (_stages() | {"own": list(own_rules)}).values() for rule in rules]
