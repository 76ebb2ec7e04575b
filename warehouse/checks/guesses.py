"""What `cpue init` had to guess, until the user confirms it."""

from collections.abc import Iterator, Sequence

from warehouse.checks.stored import OfFiles
from warehouse.findings import Private, serious
from warehouse.load.files import SourceFile
from warehouse.settings import Settings


def unconfirmed_guesses(settings: Settings, files: Sequence[SourceFile]) -> Iterator[OfFiles]:
    """One finding for each set of guesses. It goes with the fisheries that draw on those sources."""
    for guessed in dict.fromkeys(tuple(source.guessed) for source in settings.source if source.guessed):
        own = [file for file in files if tuple(file.source.guessed) == guessed]
        paths = ", ".join(dict.fromkeys(file.source.path or file.label for file in own))
        what = " and ".join(filter(None, [", ".join(guessed[:-1]), guessed[-1]]))
        finding = serious(
            "unconfirmed_draft",
            Private(f"{paths}: "),
            f"The {what} {'were' if guessed[1:] else 'was'} guessed from the file, and nobody has confirmed the guess.",
            remedy="Check the lines marked CHECK in cpue.toml, then remove `guessed` from the [[source]].",
        )
        is_by_file = all(file.source.table != "catch" for file in own)  # a fishery knows only its files of effort
        yield OfFiles(finding, [file.label for file in own] if is_by_file else None)
