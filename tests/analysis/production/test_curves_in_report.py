"""The report overlays the curves of one stock's models, and reads a warehouse that has no curves."""

import shutil

import duckdb

from analysis import fit_production
from analysis.production.tables import CURVE
from analysis.report.sections.contents import Contents
from analysis.stored import Reader
from tests.analysis.production.test_production import BASELINE, CATCH, INDEX
from warehouse.store.results import write_results


def test_models_of_one_stock_share_a_figure(small, tmp_path):
    with duckdb.connect(shutil.copy(small / "warehouse.duckdb", tmp_path)) as con:
        for name, stock, peak in (("a", "SCI1", 0.4), ("b", "SCI2", 0.4), ("c", "SCI1", 0.2)):
            write_results(con, name, fit_production(CATCH, INDEX, **BASELINE, stock=stock, peak=peak).to_results())
        _opening, *appendix = Contents(con).sections()[-1].blocks
        (production,) = (each for each in appendix if each.title == "Surplus production")
        section = production.blocks[-1]
        assert section.title == "The models of SCI1 together"
        assert [text.get_text()[0] for text in section.blocks[0].figure().legends[0].texts] == ["a", "c"]
        con.execute("drop table results.production_curve")
        assert Reader(con).results("a")(CURVE).empty
