"""Why an analysis is not current, as the report says it. The analyst's page has each reason in full."""

import re
from dataclasses import replace

from analysis.pipeline.failures import UNEXPECTED
from analysis.report.confidentiality.level_series import LevelScreen
from warehouse.store.results import Standing

REASON_WITHHELD = "The reason is withheld, since it may name a vessel, a person or a file."
REASON_IS_TECHNICAL = "The analyst has the reason."
IN_PLAIN_WORDS = {
    "is not in cpue.toml": "is no longer part of the project",
    "The marts are stale: sources or settings have changed.": "The data or settings have changed since it was fitted.",
}
CODE = re.compile(r"[`_=\[{]|[a-z]{2}\.[a-z]{2}")  # as in a setting, a table or cpue.toml
END_OF_SENTENCE = re.compile(r"(?<=[.?]) (?=[A-Z])|\n")


def _cause(error: str) -> str:
    """An error starts with its cause, and goes on to what to do. Of the cause, only what is plain is given."""
    sentence = END_OF_SENTENCE.split(error)[0]
    opening = f"{sentence.partition(': ')[0]}."
    return next((cause for cause in (sentence, opening) if not CODE.search(cause)), REASON_IS_TECHNICAL)


def as_reported(standing: Standing, why_stale: str | None, is_confidential: bool, levels: LevelScreen) -> Standing:
    """A model's error may quote its records or name a file. Other analyses read only series, which may be levels."""
    if why_stale:
        standing = replace(standing, status="stale", message=why_stale)
    if (message := standing.message) is None:
        return standing
    if standing.status == "failed":
        may_name = (standing.kind == "model" and message != UNEXPECTED) or levels.may_be_named_in(message)
        return replace(standing, message=REASON_WITHHELD if is_confidential and may_name else _cause(message))
    for technical, plain in IN_PLAIN_WORDS.items():
        message = message.replace(technical, plain)
    return replace(standing, message=message)
