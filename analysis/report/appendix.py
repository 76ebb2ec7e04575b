"""Where a block goes: the body of the report, its appendix, or only a file."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from analysis.document import Block, Detail, Items, Section, Tabulation
from analysis.drawing import Chart


def is_shown(block: Block) -> bool:
    """Whether a block puts anything on the page."""
    match block:
        case Section() | Detail():
            return any(map(is_shown, block.blocks))
        case Tabulation():
            return bool(block.caption) and len(block.frame) > sum(block.left_out)
        case Items():
            return bool(block.items)
    return True


def only_files(blocks: Iterable[Block]) -> Iterator[Block]:
    """The tables among these blocks, to be saved under their usual names but not shown."""
    for block in blocks:
        if isinstance(block, Tabulation):
            yield replace(block, caption="")
        elif isinstance(block, Section | Detail):
            yield replace(block, blocks=list(only_files(block.blocks)))


def without_figures(blocks: Iterable[Block]) -> Iterator[Block]:
    for block in blocks:
        if isinstance(block, Section | Detail):
            yield replace(block, blocks=list(without_figures(block.blocks)))
        elif not isinstance(block, Chart):
            yield block


def _unmarked(blocks: Iterable[Block]) -> Iterator[Block]:
    """Detail within detail stays where it is."""
    for block in blocks:
        if isinstance(block, Detail):
            yield from _unmarked(block.blocks)
        else:
            yield replace(block, blocks=list(_unmarked(block.blocks))) if isinstance(block, Section) else block


def split(blocks: Iterable[Block]) -> tuple[list[Block], list[Block]]:
    """What stays, and what goes to the appendix. A section with some of each is in both. Links lead to the first."""
    body: list[Block] = []
    appendix: list[Block] = []
    for block in blocks:
        if isinstance(block, Detail):
            appendix += _unmarked(block.blocks)
        elif isinstance(block, Section):
            staying, going = split(block.blocks)
            stays, goes = replace(block, blocks=staying), replace(block, blocks=going)
            body.append(stays)
            if going:
                appendix.append(replace(goes, target=None, aliases=()) if is_shown(stays) else goes)
        else:
            body.append(block)
    # A block that came after a heading would seem to belong to it.
    return body, sorted(appendix, key=lambda block: isinstance(block, Section))
