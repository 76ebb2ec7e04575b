"""`like`: a section that takes the settings of another of its kind, except for those that it gives itself."""

from collections.abc import Mapping
from typing import Any, get_args

from warehouse.errors import SettingsError, suggestion
from warehouse.settings.section import Section, validated

Keys = dict[str, Any]


def is_unset(section: type[Section], key: str, value: Any) -> bool:
    """TOML has no null, so `false` stands for one in any key that is not itself true or false."""
    field = section.model_fields.get(key)
    return value is False and field is not None and bool not in (field.annotation, *get_args(field.annotation))


def lineage(kind: str, name: str, named: Mapping[str, Keys]) -> list[str]:
    """A section's name, then the one that it is like, and so on to one that is like no other."""
    names = [name]
    while (base := named[names[-1]].get("like")) is not None:
        key = f"cpue.toml: {kind}.{names[-1]}.like"
        if not isinstance(base, str):
            raise SettingsError(f"{key}: should be the name of one other [{kind}], in quotes, not {base!r}.")
        if base not in named:
            raise SettingsError(f"{key}: there is no [{kind}.{base}]. {suggestion(base, named.keys() - set(names))}")
        if base in names:
            circle = " is like ".join([*names[names.index(base) :], base])
            raise SettingsError(f"{key}: it goes in a circle: {circle}. Write one of them out in full.")
        names.append(base)
    return names


def _resolved(
    kind: str, section: type[Section], name: str, named: Mapping[str, Keys], written: Mapping[str, str]
) -> Keys:
    """Each ancestor is checked in its turn, so that a mistake is named where it was made."""
    first, *descendants = reversed(lineage(kind, name, named))
    keys = named[first]
    if descendants:
        validated(section, keys, kind, written[first], origin="cpue.toml")
    for child in descendants:
        given = {key: value for key, value in named[child].items() if not is_unset(section, key, value)}
        base = {key: value for key, value in keys.items() if key in given or key not in named[child]}
        keys = section.inherited(base, given) | given
        try:
            validated(section, keys, kind, written[child], origin="cpue.toml")
        except SettingsError as error:
            source = f"[{kind}.{written[given['like']]}]"
            raise SettingsError(
                f"{error} It takes other keys from {source}. To leave one out, set it to false."
            ) from None
    return keys


def resolve_like(
    kind: str, section: type[Section], named: Mapping[str, Keys], written: Mapping[str, str]
) -> dict[str, Keys]:
    """The `[kind.NAME]` sections of cpue.toml, each with the keys that it inherits. A given key replaces one whole.

    `written` has the name that an error gives each, which for a member of `each` is that of its block.
    """
    if "like" not in section.model_fields:
        return dict(named)
    return {name: _resolved(kind, section, name, named, written) for name in named}
