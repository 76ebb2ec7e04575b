"""Asking the questions of `cpue init` on a terminal."""

from warehouse.console import printable
from warehouse.drafting.answers import Question

MOST_SHOWN = 12


class Dialogue:
    """Asks each question once, however many files raise it. Ctrl-D leaves the rest to be guessed."""

    def __init__(self) -> None:
        self._answered: dict[tuple[str, frozenset[str]], list[str]] = {}
        self._has_ended = False

    def __call__(self, question: Question) -> list[str]:
        key = question.text, frozenset(question.choices)
        if key not in self._answered and not self._has_ended:
            try:
                self._answered[key] = _ask(question)
            except EOFError:
                print()
                self._has_ended = True
        return self._answered.get(key, [])


def _ask(question: Question) -> list[str]:
    shown = list(question.choices)[:MOST_SHOWN]
    print(f"\n{_one_line(question.file)}: {_one_line(question.text)}")
    width = max(len(_one_line(choice)) for choice in shown)
    for number, choice in enumerate(shown, 1):
        print(f"{number:>4}  {_one_line(choice).ljust(width)}  {_one_line(question.choices[choice])}")
    if more := len(question.choices) - len(shown):
        print(f"      There are {more:,} more, which you can type by name.")
    several = ", or several numbers" if question.takes_several else ""
    while True:
        reply = input(f"Type a number or a name{several}. Enter takes {_one_line(', '.join(question.likeliest))}: ")
        if answer := _understood(reply.strip(), question, shown):
            return answer
        print("That is not one of the choices.")


def _understood(reply: str, question: Question, shown: list[str]) -> list[str]:
    """The choices that the reply stands for. A number in the list outranks a name that is a number."""
    if not reply:
        return list(question.likeliest)
    by_number = {str(number): choice for number, choice in enumerate(shown, 1)}
    numbers = reply.replace(",", " ").split()
    if numbers and all(number in by_number for number in numbers):
        return [by_number[number] for number in numbers] if question.takes_several or len(numbers) == 1 else []
    named = [choice for choice in question.choices if _one_line(choice).casefold() == reply.casefold()]
    return named[:1] or ([reply] if question.takes_any_name and not reply.isdigit() else [])


def _one_line(text: str) -> str:
    return printable(" ".join(text.split()))
