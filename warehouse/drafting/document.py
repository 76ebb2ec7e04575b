"""The draft as a list of guesses, which can be written as TOML and shown on the screen."""

import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import tomlkit
from tomlkit.items import Item

from warehouse.console import one_line

PREAMBLE = "Drafted by `cpue init` from your files. Every line is a guess, and those marked CHECK are doubtful."


def _inline(value: Any) -> Item:
    """The value as TOML on one line. tomlkit would otherwise give each table a section of its own."""
    if isinstance(value, dict):
        table = tomlkit.inline_table()
        table.update({key: _inline(each) for key, each in value.items()})
        return table
    if isinstance(value, list):
        array = tomlkit.array()
        array.extend(map(_inline, value))
        return array
    if isinstance(value, float):
        return tomlkit.value(f"{value:.10g}")
    return tomlkit.item(value)


def one_or_list(values: Sequence[Any]) -> Any:
    return values[0] if len(values) == 1 else list(values)


def _comment(text: str) -> list[str]:
    return [f"# {line}" for line in textwrap.wrap(one_line(text), 116, break_on_hyphens=False)]


@dataclass(frozen=True)
class Guess:
    key: tuple[str, ...]
    value: Any
    example: str = ""
    doubt: str = ""

    @property
    def setting(self) -> str:
        return f"{tomlkit.key(self.key).as_string()} = {_inline(self.value).as_string()}"

    @property
    def sample(self) -> str:
        return f"such as {one_line(self.example)[:40]}" if self.example else ""


@dataclass
class Block:
    """One section of cpue.toml. The top of the file has no title."""

    title: str = ""
    guesses: dict[tuple[str, ...], Guess] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def set(self, key: str | tuple[str, ...], value: Any, example: str = "", doubt: str = "") -> None:
        path = (key,) if isinstance(key, str) else key
        self.guesses[path] = Guess(path, value, example, doubt)

    def _in_order(self) -> list[Guess]:
        """With the keys of one table together."""
        firsts = list(dict.fromkeys(key[0] for key in self.guesses))
        return sorted(self.guesses.values(), key=lambda guess: firsts.index(guess.key[0]))

    def lines(self) -> Iterator[str]:
        if self.title:
            yield self.title
        width = min(52, max((len(guess.setting) for guess in self.guesses.values() if guess.example), default=0))
        for guess in self._in_order():
            remarks = ". ".join(filter(None, [guess.sample, guess.doubt and f"CHECK: {one_line(guess.doubt)}"]))
            yield f"{guess.setting.ljust(width)}  # {remarks}" if remarks else guess.setting
        for note in self.notes:
            yield from _comment(note)


def as_toml(blocks: Sequence[Block]) -> str:
    return "\n\n".join([f"# {PREAMBLE}", *filter(None, ("\n".join(block.lines()) for block in blocks))]) + "\n"


def doubts(blocks: Sequence[Block]) -> int:
    guesses = sum(bool(guess.doubt) for block in blocks for guess in block.guesses.values())
    return guesses + sum(note.startswith("CHECK") for block in blocks for note in block.notes)
