"""The HTML that a notebook shows. Every piece of text is escaped, and none is cut short."""

from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from html import escape

from warehouse.console import cell_text, printable
from warehouse.errors import CpueError


def paragraph(text: str) -> str:
    return f'<p style="white-space: pre-wrap">{escape(printable(text))}</p>'


def _cell(tag: str, value: object, is_number: bool) -> str:
    style = f"text-align: {'right' if is_number else 'left'}; vertical-align: top"
    lines = map(cell_text, value.split("\n")) if isinstance(value, str) else [cell_text(value)]
    text = "<br>".join(map(escape, lines))
    return f'<{tag} style="{style}">{text}</{tag}>'


def table(caption: str, rows: Iterable[Mapping[str, object]]) -> str:
    """A table without its empty columns, or nothing if there are no rows."""
    rows = list(rows)
    if not rows:
        return ""
    names = [name for name in rows[0] if any(cell_text(row[name]) for row in rows)]
    is_number = {name: all(isinstance(row[name], int | float | Decimal | None) for row in rows) for name in names}
    header = "".join(_cell("th", name, is_number[name]) for name in names)
    lines = ("".join(_cell("td", row[name], is_number[name]) for name in names) for row in rows)
    body = "".join(f"<tr>{line}</tr>" for line in lines)
    title = f"<p><strong>{escape(caption)}</strong></p>" if caption else ""
    return f"{title}<table><thead><tr>{header}</tr></thead><tbody>{body}</tbody></table>"


def folded(summary: str, html: str, is_open: bool = False) -> str:
    """HTML that the reader opens by clicking on its summary."""
    return f"<details{' open' * is_open}><summary>{escape(summary)}</summary>{html}</details>"


def output(*html: str) -> str:
    """A whole output. Its classes stop Jupyter from setting the text between two dollar signs as mathematics."""
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(html)}</div>'


def or_why_not(make: Callable[[], str]) -> str:
    """The HTML that `make` returns, or else what went wrong. Looking at an object should never raise an error."""
    try:
        return make()
    except CpueError as error:
        return paragraph(str(error))
    except Exception as error:
        return paragraph(f"This cannot be shown. {type(error).__name__}: {error}")
