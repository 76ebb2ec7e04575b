"""The draft as a list of guesses, which can be written as TOML and shown on the screen."""

import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import tomlkit

from warehouse.console import one_line

PREAMBLE = "Drafted by `cpue init` from your files. Every line is a guess, and those marked CHECK are doubtful."


def _written(value: Any) -> str:
    """The value as TOML on one line. tomlkit would give each table a section of its own."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{tomlkit.key(key).as_string()} = {_written(value[key])}" for key in value) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_written, value)) + "]"
    return f"{value:.10g}" if isinstance(value, float) else tomlkit.item(value).as_string()


def one_or_list(values: Sequence[Any]) -> Any:
    return values[0] if len(values) == 1 else list(values)


@dataclass(frozen=True)
class Guess:
    setting: str  # as it is written: key = value
    example: str
    doubt: str


@dataclass
class Block:
    """One section of cpue.toml. The top of the file has no title."""

    title: str = ""
    guesses: dict[tuple[str, ...], Guess] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def set(self, key: str | tuple[str, ...], value: Any, example: str = "", doubt: str = "") -> None:
        path = (key,) if isinstance(key, str) else key
        self.guesses[path] = Guess(f"{tomlkit.key(path).as_string()} = {_written(value)}", example, doubt)

    def check(self, doubt: str) -> None:
        """Note a doubt that belongs to no one line."""
        self.notes.append(f"CHECK: {doubt}")

    def lines(self) -> Iterator[str]:
        """With the keys of one table together."""
        if self.title:
            yield self.title
        tables = [key[0] for key in self.guesses]
        width = min(52, max((len(guess.setting) for guess in self.guesses.values() if guess.example), default=0))
        for _, guess in sorted(self.guesses.items(), key=lambda each: tables.index(each[0][0])):
            example = guess.example and f"such as {one_line(guess.example)[:40]}"
            remarks = ". ".join(filter(None, [example, guess.doubt and f"CHECK: {one_line(guess.doubt)}"]))
            yield f"{guess.setting.ljust(width)}  # {remarks}" if remarks else guess.setting
        for note in dict.fromkeys(self.notes):
            yield from (f"# {line}" for line in textwrap.wrap(one_line(note), 116, break_on_hyphens=False))


class SourceBlock(Block):
    def __init__(self, table: str, path: str, format: str | None = None) -> None:
        super().__init__("[[source]]")
        self.set("table", table)
        self.set("path", path)
        if format:
            self.set("format", format)
        if table.startswith("survey"):
            self.set(("constants", "survey"), "survey")


def as_toml(blocks: Sequence[Block]) -> str:
    return "\n\n".join([f"# {PREAMBLE}", *filter(None, ("\n".join(block.lines()) for block in blocks))]) + "\n"
