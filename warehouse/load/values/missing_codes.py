"""Numbers that files use to mean 'not known', and when one is likely to be such a code."""

from warehouse.load.tables import is_position

NINES = [99.9, 99.99, 999, 999.9, 999.99, 9999, 9999.9, 9999.99, 99_999, 99_999.9, 999_999, 9_999_999]
USUAL_CODES = {*NINES, *(-code for code in (9, 9.9, 9.99, 99, *NINES))}


def stands_apart(code: float, low: float, high: float, column: str) -> bool:
    """`low` and `high` bound the column's other values."""
    if low > high:  # there is nothing else in the column
        return code < 0 or code >= 999
    if code < 0 <= low and not is_position(column):
        return True
    nearest = min(max(code, low), high)
    return (code < 0 or code > high) and abs(code - nearest) > max(high - low, abs(nearest)) / 2
