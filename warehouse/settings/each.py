"""`each`: one fishery's section, a block, that stands for several members. So does each model of that fishery.

A block is written out as the sections that its members would have had, before `like` is resolved.
"""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from itertools import product
from typing import Any

from warehouse.errors import SettingsError, suggestion
from warehouse.settings.fishery import Fishery
from warehouse.settings.like import Keys, is_unset, lineage, resolve_like
from warehouse.settings.section import Section

Choices = dict[str, Keys]  # one way in which members differ: each label, with the keys that it sets
VARIABLE_KEYS = [key for key in Fishery.model_fields if key not in ("like", "each")]
NEEDS_LABELS = ("where", "catch_kg", "core")  # an expression makes a poor name, and may name a vessel
EXAMPLE = 'each = { species = ["HAK", "LIN"] }'


@dataclass(frozen=True)
class Expanded:
    """The keys of one fishery or model, and where they were written."""

    keys: Keys
    block: str | None = None  # the section of which it is a member
    labels: tuple[str, ...] = ()  # one from each of that block's choices
    only_borrows: bool = False  # whether it is like a block in which it has no counterpart, so is no sensitivity

    @property
    def label(self) -> str:
        return "_".join(self.labels)

    def written_as(self, name: str) -> str:
        """The name of its section in cpue.toml, given its own."""
        return name if self.block is None else self.block


@dataclass
class Expansion:
    """The sections of one kind, by the names that they are known by once blocks are written out."""

    kind: str
    sections: dict[str, Expanded] = field(default_factory=dict)

    @classmethod
    def unchanged(cls, kind: str, written: Mapping[str, Keys]) -> "Expansion":
        """For a kind that has no blocks."""
        return cls(kind, {name: Expanded(keys) for name, keys in written.items()})

    def members(self, block: Any) -> dict[str, Expanded]:
        """There are none unless `block` names one."""
        return {name: own for name, own in self.sections.items() if own.block is not None and own.block == block}

    def add_all(self, written: Mapping[str, Keys], expand: Callable[[str, Keys], list[Expanded]]) -> None:
        """Expand each section after the one that it is like, and keep them in the order written."""
        waiting = dict(written)
        while waiting:
            known = [None, *self.sections, *(name for name in written if name not in waiting)]
            if not (ready := [name for name, keys in waiting.items() if keys.get("like") in known]):
                # Each that is left leads round a circle, or to a section that does not exist, so this raises.
                lineage(self.kind, next(iter(waiting)), {name: {} for name in self.sections} | dict(written))
            name = ready[0]
            for own in expand(name, waiting.pop(name)):
                self.sections[self._member_name(own, written) if own.block is not None else name] = own
        places = {name: place for place, name in enumerate(written)}
        self.sections = dict(sorted(self.sections.items(), key=lambda item: places[item[1].written_as(item[0])]))

    def resolved(self, section: type[Section]) -> dict[str, Expanded]:
        """Each section, with the keys that it inherits through `like`."""
        written = {name: own.written_as(name) for name, own in self.sections.items()}
        keys = resolve_like(self.kind, section, {name: own.keys for name, own in self.sections.items()}, written)
        return {
            name: replace(own, keys=keys[name] | ({"like": None} if own.only_borrows else {}))
            for name, own in self.sections.items()
        }

    def _member_name(self, member: Expanded, written: Mapping[str, Keys]) -> str:
        name, kind = f"{member.block}_{member.label}", self.kind
        makes = f"cpue.toml: [{kind}.{member.block}] makes a member called {name}"
        if name in written:
            raise SettingsError(
                f"{makes}, and there is a [{kind}.{name}] too. Rename that one. To take the member's settings, give "
                f'it like = "{name}".'
            )
        if name in self.sections:
            other = self.sections[name].block
            again = " twice" if other == member.block else f", and so does [{kind}.{other}]"
            raise SettingsError(f"{makes}{again}. Rename a section, or give other labels in `each`.")
        return name


def _label(value: Any) -> str:
    """The letters, digits and hyphens of a value or a list, with an underscore for whatever parts them."""
    if isinstance(value, list):
        return "_".join(map(_label, value))
    return "_".join(re.findall(r"(?:[^\W_]|-)+", str(value).lower() if isinstance(value, bool) else str(value)))


def _labelled(where: str, named: list[tuple[Any, Keys]]) -> Choices:
    """Each choice under the label that its name gives. Labels must differ by more than case, since they name files."""
    if not named:
        raise SettingsError(f"{where}: give at least one value.")
    names: dict[str, Any] = {}
    for name, _ in named:
        if not (label := _label(name)):
            raise SettingsError(f"{where}: {name!r} has no letter or digit from which to make a name. Give it a label.")
        if label.casefold() in names:
            raise SettingsError(
                f"{where}: {names[label.casefold()]!r} and {name!r} would both be called {label}. Leave one out, or "
                "give them labels, as in { first = ..., second = ... }."
            )
        names[label.casefold()] = name
    return {_label(name): keys for name, keys in named}


def _check_key(where: str, key: str) -> None:
    if key not in VARIABLE_KEYS:
        raise SettingsError(
            f"{where}: '{key}' is not a key that members can differ in. {suggestion(key, VARIABLE_KEYS)}"
        )


def _values(where: str, key: str, values: Any) -> Choices:
    """The choices of one key, from a list of values or a table of label = value."""
    _check_key(where, key)
    where = f"{where}.{key}"
    if isinstance(values, dict):
        return _labelled(where, [(label, {key: value}) for label, value in values.items()])
    if key in NEEDS_LABELS:
        raise SettingsError(f"{where}: give each value a label, as in {key} = {{ first = ..., second = ... }}.")
    return _labelled(where, [(value, {key: value}) for value in (values if isinstance(values, list) else [values])])


def _own_choices(name: str, keys: Keys) -> list[Choices]:
    """Those that a fishery's own `each` gives: one for each key, or else one whose labels each set several keys."""
    each, where = keys.get("each", False), f"cpue.toml: fishery.{name}.each"
    if each is False:
        return []
    if not isinstance(each, dict) or not each:
        raise SettingsError(f"{where}: should be a table, as in {EXAMPLE}, not {each!r}.")
    tables = [own for label, own in each.items() if isinstance(own, dict) and label not in VARIABLE_KEYS]
    if len(tables) == len(each) and any(key in VARIABLE_KEYS for own in tables for key in own):
        for label, own in each.items():
            for key in own:
                _check_key(f"{where}.{label}", key)
        return [_labelled(where, list(each.items()))]
    choices = [_values(where, key, values) for key, values in each.items()]
    if twice := [key for key in each if key in keys]:
        raise SettingsError(f"{where}: {twice[0]} is given both here and as a key of the fishery. Remove one.")
    return choices


def _keys_set(choices: Choices) -> set[str]:
    return {key for keys in choices.values() for key in keys}


def expand_fisheries(written: Mapping[str, Keys]) -> Expansion:
    """A fishery that is like a block has members too, which differ in whatever it does not set itself."""
    fisheries = Expansion("fishery")
    choices_of: dict[str, list[Choices]] = {}

    def expand(name: str, keys: Keys) -> list[Expanded]:
        own, base = _own_choices(name, keys), keys.get("like")
        of_base = choices_of.get(base, []) if isinstance(base, str) else []
        shared = {key: value for key, value in keys.items() if key != "each"}
        if keys.get("each") is False:
            shared = {key: False for choices in of_base for key in _keys_set(choices)} | shared
        given = set(shared).union(*map(_keys_set, own))
        kept = [place for place, choices in enumerate(of_base) if not _keys_set(choices) <= given]
        choices_of[name] = [*(of_base[place] for place in kept), *own]
        found = []
        for labels in product(*choices_of[name]):
            member = dict(shared)
            for choices, label in zip(own, labels[len(kept) :], strict=True):
                member |= choices[label]
            if of_base:  # where this one replaces a choice, any of the base's members will do
                chosen = dict(zip(kept, labels, strict=False))
                of_like = [chosen.get(place, next(iter(choices))) for place, choices in enumerate(of_base)]
                member["like"] = "_".join([str(base), *of_like])
            elif base is None and own:
                member = {key: value for key, value in member.items() if not is_unset(Fishery, key, value)}
            found.append(Expanded(member, name if labels else None, labels, only_borrows=len(kept) < len(of_base)))
        return found

    fisheries.add_all(written, expand)
    return fisheries


def _like_counterpart(model: Expanded, bases: Mapping[str, Expanded], fisheries: Expansion) -> Expanded:
    """A model that is like a block of `bases`, made like the one whose label is its fishery's, or else the nearest."""
    by_label, name = {base.label: name for name, base in bases.items()}, model.keys.get("fishery")
    while isinstance(name, str) and (fishery := fisheries.sections.get(name)):
        if fishery.label in by_label:
            return replace(model, keys=model.keys | {"like": by_label[fishery.label]})
        name = None if fishery.only_borrows else fishery.keys.get("like")
    return replace(model, keys=model.keys | {"like": next(iter(bases))}, only_borrows=True)


def expand_models(written: Mapping[str, Keys], fisheries: Expansion) -> Expansion:
    """A model of a block has a member for each of the block's. Each is like its counterpart in the model it is like."""
    models = Expansion("model")

    def expand(name: str, keys: Keys) -> list[Expanded]:
        if "each" in keys:
            raise SettingsError(f"cpue.toml: model.{name}: `each` is a key of a fishery, whose models then follow it.")
        fishery, bases = keys.get("fishery"), models.members(keys.get("like"))
        if bases and fishery is None and not keys.get("survey"):
            fishery = fisheries.sections[next(iter(bases.values())).keys["fishery"]].block
        members = fisheries.members(fishery)
        found = [Expanded(keys | {"fishery": own}, name, members[own].labels) for own in members] or [Expanded(keys)]
        return [_like_counterpart(model, bases, fisheries) for model in found] if bases else found

    models.add_all(written, expand)
    return models
