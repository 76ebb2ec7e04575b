"""Small workbooks of each kind, written from the same rows."""

import struct
import zipfile
from dataclasses import dataclass

import openpyxl
import xlwt

ERROR_CODES = {"#DIV/0!": 7, "#N/A": 42}
FORMULA = "=1+1"  # saved with no value
LINKS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


@dataclass(frozen=True)
class Clock:
    """Hours, in a cell with the format h:mm."""

    hours: float


def filled(rows):
    """Rows are a list, or a dict by their places from 0."""
    for r, row in rows.items() if isinstance(rows, dict) else enumerate(rows):
        yield r, [(c, value) for c, value in enumerate(row) if value is not None]


def pack(path, parts):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in parts.items():
            archive.writestr(name, data)


def rewrite(path, part, old, new):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    assert old in parts[part]
    pack(path, parts | {part: parts[part].replace(old, new)})


def xlsx(path, sheets, merged):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for r, cells in filled(rows):
            for c, value in cells:
                cell = sheet.cell(r + 1, c + 1, value.hours / 24 if isinstance(value, Clock) else value)
                if isinstance(value, Clock):
                    cell.number_format = "h:mm"
        for top, bottom, left, right in merged:
            sheet.merge_cells(None, top + 1, left + 1, bottom + 1, right + 1)
    book.save(path)


def xls(path, sheets, merged):
    book, clock = xlwt.Workbook(), xlwt.easyxf(num_format_str="hh:mm")
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for r, cells in filled(rows):
            for c, value in cells:
                if isinstance(value, Clock):
                    sheet.write(r, c, value.hours / 24, clock)
                elif value in ERROR_CODES:
                    sheet.row(r).set_cell_error(c, ERROR_CODES[value])
                else:
                    sheet.write(r, c, xlwt.Formula(value[1:]) if value == FORMULA else value)
        sheet.merged_ranges.extend(merged)
    book.save(path)


def _record(kind, body=b""):
    return (bytes([kind]) if kind < 128 else bytes([kind & 127 | 128, kind >> 7])) + bytes([len(body)]) + body


def _wide(text):
    return struct.pack("<I", len(text)) + text.encode("utf-16-le")


def _xlsb_cell(column, value):
    start = struct.pack("<II", column, isinstance(value, Clock))
    if value in ERROR_CODES:
        return _record(11, start + bytes([ERROR_CODES[value]]) + bytes(10))
    if isinstance(value, str):
        return _record(6, start + _wide(value))
    return _record(5, start + struct.pack("<d", value.hours / 24 if isinstance(value, Clock) else value))


def xlsb(path, sheets, merged):
    styles = [_record(47, struct.pack("<HH12x", 0, number)) for number in (0, 20)]
    parts = {"[Content_Types].xml": "<Types/>"}
    parts["xl/styles.bin"] = b"".join([_record(617, struct.pack("<I", 2)), *styles, _record(618)])
    book, links = b"", f'<Relationship Id="s" Type="{LINKS}/styles" Target="styles.bin"/>'
    for i, (name, rows) in enumerate(sheets.items()):
        book += _record(156, struct.pack("<II", 0, i + 1) + _wide(f"r{i}") + _wide(name))
        links += f'<Relationship Id="r{i}" Type="{LINKS}/worksheet" Target="worksheets/{i}.bin"/>'
        records = [_record(129), _record(148, bytes(16)), _record(145)]
        for r, cells in filled(rows):
            records += [_record(0, struct.pack("<I21x", r)), *(_xlsb_cell(*cell) for cell in cells)]
        records += [_record(146), *(_record(176, struct.pack("<4I", *block)) for block in merged), _record(130)]
        parts[f"xl/worksheets/{i}.bin"] = b"".join(records) + bytes(4)
    parts["xl/workbook.bin"] = (
        _record(131) + _record(143) + book + _record(144) + _record(157, bytes(26)) + _record(132)
    )
    parts["xl/_rels/workbook.bin.rels"] = f"<Relationships>{links}</Relationships>"
    parts["_rels/.rels"] = (
        f'<Relationships><Relationship Id="b" Type="{LINKS}/officeDocument" Target="xl/workbook.bin"/></Relationships>'
    )
    pack(path, parts)


def _ods_cell(value, span):
    if value is None:
        return "<table:table-cell/>"
    if value == FORMULA:
        return '<table:table-cell table:formula="of:=1+1"/>'
    if isinstance(value, Clock):
        kind = f'"time" office:time-value="PT{int(value.hours):02}H{round(value.hours % 1 * 60):02}M00S"'
    elif value in ERROR_CODES:
        kind = '"float" office:value="0" table:formula="of:=1/0"'
    else:
        kind = '"string"' if isinstance(value, str) else f'"float" office:value="{value}"'
    return f"<table:table-cell office:value-type={kind}{span}><text:p>{value}</text:p></table:table-cell>"


def ods(path, sheets, merged):
    spans = {(top, left): f' table:number-rows-spanned="{bottom - top + 1}"' for top, bottom, left, _ in merged}
    body = ""
    for name, rows in sheets.items():
        body, after = body + f'<table:table table:name="{name}">', 0
        for r, cells in filled(rows):
            if r > after:
                body += f'<table:table-row table:number-rows-repeated="{r - after}">{_ods_cell(None, "")}'
                body += "</table:table-row>"
            values = dict(cells)
            row = "".join(_ods_cell(values.get(c), spans.get((r, c), "")) for c in range(max(values, default=0) + 1))
            body, after = f"{body}<table:table-row>{row}</table:table-row>", r + 1
        body += "</table:table>"
    spaces = " ".join(f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text"))
    content = f"<office:body><office:spreadsheet>{body}</office:spreadsheet></office:body>"
    parts = {"mimetype": "application/vnd.oasis.opendocument.spreadsheet", "META-INF/manifest.xml": "<manifest/>"}
    pack(path, parts | {"content.xml": f"<office:document-content {spaces}>{content}</office:document-content>"})


WRITERS = {"xlsx": xlsx, "xls": xls, "xlsb": xlsb, "ods": ods}


def save(folder, kind, sheets, merged=()):
    """Each of `merged` is a top and bottom row and a left and right column. Returns a source that reads the file."""
    WRITERS[kind](folder / f"log.{kind}", sheets if isinstance(sheets, dict) else {"Tows": sheets}, merged)
    return {"table": "effort", "path": f"log.{kind}", "catch_columns": {"HAK": "kg"}}
