"""How years and months are written. A year is stored as that in which it ends, and a month as 1 for January."""

from dataclasses import dataclass

# Not the standard library's, which follow the machine's language.
MONTHS = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)


@dataclass(frozen=True)
class Calendar:
    start_month: int = 1
    is_split: bool = False  # whether 1990 is written 1989–90

    def year(self, year: float) -> str:
        end = round(year)
        return f"{end - 1}–{end % 100:02d}" if self.is_split else str(end)

    def span(self, first: float, last: float) -> str:
        return f"{self.year(first)} to {self.year(last)}"

    def place(self, month: int) -> int:
        """In the year, from 0."""
        return (month - self.start_month) % 12

    @property
    def months(self) -> str:
        return f"{MONTHS[self.start_month - 1]} to {MONTHS[self.start_month - 2]}"


PLAIN = Calendar()
