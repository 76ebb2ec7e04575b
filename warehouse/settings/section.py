"""The base of every settings section, and validation errors in the user's terms."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, TypeVar

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, model_validator

from warehouse.errors import SettingsError, suggestion


class Section(BaseModel):
    """A table of cpue.toml. Types are strict, and an unknown key is an error."""

    model_config = ConfigDict(strict=True, frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, given: Any) -> Any:
        if isinstance(given, Mapping):
            for key in given:
                if key not in cls.model_fields:
                    raise ValueError(f"unknown key '{key}'. {suggestion(key, cls.model_fields)}")
        return given

    @classmethod
    def inherited(cls, base: Mapping[str, Any], given: Mapping[str, Any]) -> dict[str, Any]:
        """For a section that is `like` another: the keys of `base` that are still wanted beside those `given`.

        Both are as cpue.toml has them. A section leaves out here whatever a given key rules out.
        """
        return dict(base)


@dataclass(frozen=True)
class TypeInWords:
    """How the reference gives a key's type, where its annotation does not show what may be written."""

    words: str


def heading(kind: str, name: str, block: str | None = None) -> str:
    """How a message names a section. A member of `each` has none of its own, so follows that of its `block`."""
    return f"[{kind}.{name}]" if block is None else f"[{kind}.{block}] ({name})"


def as_list(value: Any) -> Any:
    """Let one value stand for a list of one, and a tuple for a list."""
    if isinstance(value, str | int | float):
        return [value]
    return list(value) if isinstance(value, tuple) else value


def _first_and_last(pair: list[Any]) -> list[Any]:
    if len(pair) != 2 or pair[0] > pair[1]:
        raise ValueError(f"give [first, last] in that order, not {pair}.")
    return pair


def _as_code(value: Any) -> Any:
    return str(value).strip().upper() if type(value) in (str, int) else value


T = TypeVar("T")
OneOrMore = Annotated[list[T], BeforeValidator(as_list)]
Code = Annotated[str, BeforeValidator(_as_code), Field(min_length=1)]
Codes = OneOrMore[Code]
Names = OneOrMore[str]
Span = Annotated[
    list[int],
    BeforeValidator(as_list),
    AfterValidator(_first_and_last),
    TypeInWords("`[first, last]`, as whole numbers"),
]
Interval = Annotated[
    list[float],
    BeforeValidator(as_list),
    AfterValidator(_first_and_last),
    TypeInWords("`[least, greatest]`, as numbers"),
]

S = TypeVar("S", bound=Section)


def _describe(error: Mapping[str, Any]) -> str:
    if error["type"] == "value_error":
        return str(error["ctx"]["error"])
    if error["type"] == "missing":
        return "this key is required."
    if error["type"] == "literal_error":
        choices = error["ctx"]["expected"].split("'")[1::2]
        return f"{error['input']!r} is not allowed. {suggestion(str(error['input']), choices)}"
    if error["type"] in ("model_type", "dict_type"):
        return f"should be a table of keys and values, not {error['input']!r}."
    return f"{error['msg'].removeprefix('Input ')}, not {error['input']!r}."


def validated(section: type[S], given: Any, *where: str, origin: str = "") -> S:
    """`given` as a section, or a SettingsError that names the first key at fault."""
    try:
        return section.model_validate(given)
    except ValidationError as failure:
        error = failure.errors()[0]
        parts = [f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in (*where, *error["loc"])]
        key = "".join(parts).removeprefix(".")
        raise SettingsError(": ".join(filter(None, [origin, key, _describe(error)]))) from None
