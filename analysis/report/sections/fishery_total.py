"""A fishery's records, vessels and catch over all its years."""

from collections.abc import Iterator

import pandas as pd

from analysis.document import Block, Tabulation, Text
from analysis.prose import number
from analysis.report.confidentiality.catches import Catches
from warehouse.console import counted


def _catch(amount: float, unit: str, is_rounded: bool) -> str:
    """Nothing if it is withheld or unknown."""
    if pd.isna(amount):
        return ""
    if is_rounded:
        return f", with a catch of about {number(amount)} {unit}"
    return f", with a catch of {number(round(amount) if amount >= 100 else float(f'{amount:.3g}'))} {unit}"


def total_blocks(catches: Catches, unit: str) -> Iterator[Block]:
    """A sentence, and its figures as a file. An older warehouse has none."""
    if not catches.reader.has("marts.fishery_total") or (table := catches.total()).empty:
        return
    total, catch = table.to_dict("records")[0], f"catch_{catches.unit}"
    words = f"In all, the fishery had {counted(total['records'], 'record')}"
    if total["vessels"]:
        words += f" and {counted(total['vessels'], 'vessel')}"
    words += f"{_catch(total[catch], unit, catches.is_screened)}."
    if total["core_records"] < total["records"]:
        words += f" Its core fleet had {counted(total['core_records'], 'record')} and "
        words += counted(total["core_vessels"], "vessel")
        words += f"{_catch(total[f'core_{catch}'], unit, catches.is_screened)}."
    yield Text(words)
    yield Tabulation("total", table)
