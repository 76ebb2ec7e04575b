"""What only the user can know: the catch, its unit, the effort and the species."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

CATCH_UNITS = {"kg": "kilograms", "g": "grams", "t": "tonnes", "lb": "pounds", "fish": "numbers of fish"}
NO_EFFORT = "none"


@dataclass(frozen=True)
class Question:
    text: str
    choices: dict[str, str]  # each answer, with some of its values or a remark; the likeliest first
    likeliest: Sequence[str]
    file: str
    takes_several: bool = False
    takes_any_name: bool = False


@dataclass
class Answers:
    """What the user has said already. `ask` gets the rest, and returns nothing if nobody is there to answer."""

    catch: Sequence[str] = ()
    catch_unit: str | None = None
    effort: str | None = None
    species: str | None = None
    ask: Callable[[Question], list[str]] = lambda question: []

    @property
    def headers(self) -> list[str]:
        return [*self.catch, *filter(None, [self.effort])]

    def choose(self, text: str, choices: dict[str, str], file: str, takes_any_name: bool = False) -> str | None:
        """Ask for one of the choices, of which the first is the likeliest."""
        return next(iter(self.ask(Question(text, choices, list(choices)[:1], file, False, takes_any_name))), None)
