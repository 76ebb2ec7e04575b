"""Asking the questions of `cpue init` on a terminal."""

from warehouse.console import one_line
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
    # Where a choice is itself a small number, as a species' code may be, the list has no numbers to be taken for it.
    is_numbered = not any(str(number) in question.choices for number in range(1, len(shown) + 1))
    by_number = {str(number): choice for number, choice in enumerate(shown, 1) if is_numbered}
    print(f"\n{one_line(question.file)}: {one_line(question.text)}")
    width = max(len(one_line(choice)) for choice in shown)
    for number, choice in enumerate(shown, 1):
        print(
            f"{number if is_numbered else '':>4}  {one_line(choice).ljust(width)}  {one_line(question.choices[choice])}"
        )
    if more := len(question.choices) - len(shown):
        print(f"      There are {more:,} more, which you can type by name.")
    what = "a number or a name" if is_numbered else "a name"
    several = ", or several with commas between" if question.takes_several else ""
    while True:
        reply = input(f"Type {what}{several}. Enter takes {one_line(', '.join(question.likeliest))}: ")
        if answer := _understood(reply.strip(), question, by_number):
            return answer
        print("That is not one of the choices.")


def _understood(reply: str, question: Question, by_number: dict[str, str]) -> list[str]:
    """The choices that the reply stands for, which are none if it makes no sense."""
    if not reply:
        return list(question.likeliest)
    known = {one_line(choice).casefold(): choice for choice in reversed(question.choices)} | by_number
    readings = [[reply], reply.split(","), reply.replace(",", " ").split()] if question.takes_several else [[reply]]
    for parts in readings:
        if all(part.strip().casefold() in known for part in parts):
            return [known[part.strip().casefold()] for part in parts]
    return [reply] if question.takes_any_name and not reply.isdigit() else []
