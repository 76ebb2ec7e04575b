"""The analyses that are not models: their main estimates and figures, with the rest in the appendix."""

from collections.abc import Collection, Iterator, Sequence

from analysis.document import Block, Detail, Items, Section
from analysis.kind import Frames
from analysis.pipeline.kinds import KINDS
from analysis.production import tables as production_tables
from analysis.production.charts import overlaid_curves
from analysis.report.appendix import is_shown
from analysis.report.sections.analyses import Stored
from analysis.report.sections.checks import as_measured

# The first figure and the first table of each analysis are its main ones, and so are these.
MAIN_FIGURES = {"status", "kobe"}
MAIN_TABLES = {production_tables.SHAPE.name}
# These repeat a table or a sentence.
NOT_DRAWN = {"power", "shapes"}
FEWEST_ESTIMATES_DRAWN = 5
LONGEST_MAIN_TABLE = 25  # rows


def _section(analysis: Stored, is_drawn_above: bool) -> Section:
    tabulations = list(map(as_measured, analysis.tabulations()))
    shown = [table for table in tabulations if is_shown(table)]
    has_few_estimates = bool(shown) and len(shown[0].frame) < FEWEST_ESTIMATES_DRAWN
    not_drawn = NOT_DRAWN | {"estimates"} if has_few_estimates else NOT_DRAWN
    main: list[Block] = [*analysis.banner, *analysis.headline, Items(analysis.warnings, "warning")]
    detail: list[Block] = []
    for table in tabulations:
        is_main = bool(shown) and (table is shown[0] or table.name in MAIN_TABLES)
        (main if is_main and len(table.frame) <= LONGEST_MAIN_TABLE else detail).append(table)
    for place, chart in enumerate(analysis.charts):
        if chart.name not in not_drawn and (place or not is_drawn_above):
            (main if place == 0 or chart.name in MAIN_FIGURES else detail).append(chart)
    return Section(analysis.name, [*main, Detail(detail)], analysis.name, analysis.wording, target=analysis.name)


def _models_of_one_stock(models: Sequence[Stored]) -> Iterator[Section]:
    stocks: dict[str, dict[str, Frames]] = {}
    for model in models:
        if model.frames and len(model.frames[production_tables.CURVE]):
            label = f"{model.name}, out of date" if model.banner else model.name
            stock = model.frames[production_tables.ESTIMATE].stock.iloc[0]
            stocks.setdefault(stock, {})[label] = model.frames.__getitem__
    for number, (stock, own) in enumerate(stocks.items(), 1):
        if len(own) > 1:
            yield Section(f"The models of {stock} together", [overlaid_curves(own)], f"stock_{number}")


def other_analyses(analyses: Sequence[Stored], drawn: Collection[str]) -> Iterator[Section]:
    """A section for each kind. `drawn` names the comparisons whose main figure is already beside an index."""
    for kind, declared in KINDS.items():
        if kind != "model":
            own = [analysis for analysis in analyses if analysis.standing.kind == kind]
            blocks: list[Block] = [_section(analysis, analysis.name in drawn) for analysis in own]
            together = list(_models_of_one_stock(own)) if kind == "production" else []
            yield Section(declared.title, [*blocks, Detail(together)])
