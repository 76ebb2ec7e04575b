"""Moving the blocks that are marked as detail to the appendix."""

from collections.abc import Iterable
from dataclasses import replace

from analysis.document import Block, Detail, Items, Section, Tabulation


def is_shown(block: Block) -> bool:
    """Whether a block puts anything on the page."""
    match block:
        case Section() | Detail():
            return any(map(is_shown, block.blocks))
        case Tabulation():
            return bool(block.caption) and not block.frame.empty
        case Items():
            return bool(block.items)
    return True


def split(blocks: Iterable[Block]) -> tuple[list[Block], list[Block]]:
    """What stays, and what goes to the appendix. A section with some of each is in both. Links lead to the first."""
    body: list[Block] = []
    appendix: list[Block] = []
    for block in blocks:
        if isinstance(block, Detail):
            appendix += [own for part in split(block.blocks) for own in part]
        elif isinstance(block, Section):
            stays, goes = (replace(block, blocks=part) for part in split(block.blocks))
            body.append(stays)
            if goes.blocks:
                appendix.append(replace(goes, target=None, aliases=()) if is_shown(stays) else goes)
        else:
            body.append(block)
    # A block that came after a heading would seem to belong to it.
    return body, sorted(appendix, key=lambda block: isinstance(block, Section))
