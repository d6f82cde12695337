"""Short ways to write a sheet in any format, and to read it as the sample room does."""

import csv
import html
import io
import re
import zipfile
from datetime import date
from typing import NamedTuple

import openpyxl
import xlwt
from openpyxl.styles import Font

from cardroom.files.counts import COUNTS, read_counts
from cardroom.files.grids.grid import column_letters
from cardroom.files.room_facts import RoomFacts
from cardroom.files.sheets.layout import Layout
from cardroom.files.sheets.sheet import Sheet
from cardroom.files.slips import SLIPS, read_slips
from cardroom.files.source import Source

BOXES = {
    **dict.fromkeys(["P1", "N1", "B1"], ("collection",)),
    "X1": ("progressive", "cash"),
    "PK1": ("collection", "jackpot"),
    "07": ("collection",),
}
ROOM = RoomFacts(
    tables=BOXES, today=date(2026, 12, 21), boxes=lambda table, day: BOXES.get(table, ())
)


def opened(path, kind=COUNTS, room=ROOM, **layout):
    with Source(path) as source:
        return Sheet(source, kind, room, Layout(**layout))


def counts(path):
    return [count for _, count in read_counts(opened(path))]


def slips(path):
    return [slip for _, slip in read_slips(opened(path, SLIPS))]


class Tab(NamedTuple):
    """Rows are counted from 0. A merge is a top row, a bottom row and a column."""

    name: str
    rows: list
    hidden_rows: tuple = ()
    struck_rows: tuple = ()
    merges: tuple = ()
    is_hidden: bool = False


def tab(text, name="Sheet1", **marks):
    """A worksheet from lines of cells between bars, typed as a spreadsheet would take them."""
    lines = text.strip("\n").split("\n")
    return Tab(
        name, [[_typed(cell.strip()) for cell in line.split("|")] for line in lines], **marks
    )


def _typed(cell):
    if re.fullmatch(r"\d{4}-\d\d-\d\d", cell):
        return date.fromisoformat(cell)
    return float(cell) if re.fullmatch(r"-?(0|[1-9]\d*)(\.\d+)?", cell) else cell


def write(path, *tabs):
    path.write_bytes(WRITERS[path.suffix[1:]](tabs))
    return path


def _text(cell):
    return f"{cell:.2f}".removesuffix(".00") if isinstance(cell, float) else str(cell)


def _csv(tabs):
    out = io.StringIO()
    csv.writer(out).writerows(map(_text, row) for one in tabs for row in one.rows)
    return out.getvalue().encode()


def _xlsx(tabs):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for one in tabs:
        sheet = book.create_sheet(one.name)
        sheet.sheet_state = "hidden" if one.is_hidden else "visible"
        for index, column, cell in _filled(one):
            written = sheet.cell(index + 1, column + 1, cell)
            if index in one.struck_rows:
                written.font = Font(strike=True)
        for index in one.hidden_rows:
            sheet.row_dimensions[index + 1].hidden = True
        for top, bottom, column in one.merges:
            sheet.merge_cells("{0}{1}:{0}{2}".format(column_letters(column), top + 1, bottom + 1))
    book.save(file := io.BytesIO())
    return file.getvalue()


def _xls(tabs):
    book = xlwt.Workbook()
    for one in tabs:
        sheet = book.add_sheet(one.name, cell_overwrite_ok=True)
        sheet.visibility = int(one.is_hidden)
        for top, bottom, column in one.merges:
            sheet.merge(top, bottom, column, column)
        for index, column, cell in _filled(one):
            style = xlwt.XFStyle()
            style.font.struck_out = index in one.struck_rows
            style.num_format_str = "M/D/YY" if isinstance(cell, date) else "General"
            if cell == "#REF!":
                sheet.row(index).set_cell_error(column, cell)
            else:
                sheet.write(index, column, cell, style)
        for index in one.hidden_rows:
            sheet.row(index).hidden = True
    book.save(file := io.BytesIO())
    return file.getvalue()


def _ods(tabs):
    def cell(value, is_struck, down):
        kind, text = {float: "float", date: "date"}.get(type(value), "string"), _escaped(value)
        said = f' office:value-type="{kind}" office:{"date-" * (kind == "date")}value="{text}"'
        look = f' table:style-name="ce{int(is_struck)}" table:number-rows-spanned="{down}"'
        return (
            f"<table:table-cell{said * bool(text)}{look}><text:p>{text}</text:p></table:table-cell>"
        )

    body = "".join(
        f'<table:table table:name="{one.name}" table:style-name="ta{int(one.is_hidden)}">'
        + _rows(
            one,
            "table:table-row",
            ' table:visibility="filter"',
            cell,
            "<table:covered-table-cell/>",
        )
        + '<table:table-row table:number-rows-repeated="1048000">'
        '<table:table-cell table:number-columns-repeated="16384"/></table:table-row></table:table>'
        for one in tabs
    )
    return ods_of(
        '<style:style style:name="ce1">'
        '<style:text-properties style:text-line-through-style="solid"/></style:style>'
        '<style:style style:name="ta1"><style:table-properties table:display="false"/>'
        f"</style:style>{body}"
    )


def ods_of(content):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr(
            zipfile.ZipInfo("mimetype"), "application/vnd.oasis.opendocument.spreadsheet"
        )
        archive.writestr(
            zipfile.ZipInfo("content.xml"), f"<office:document>{content}</office:document>"
        )
    return file.getvalue()


def _html(tabs):
    def cell(value, is_struck, down):
        return f'<td class="x{int(is_struck)}" rowspan={down}>{_escaped(value) or "&nbsp;"}</td>'

    tables = (_rows(one, "tr", ' style="display: none"', cell, "") for one in tabs)
    head = "<html><head><style>.x1 {text-decoration: line-through}</style></head>"
    return (head + "".join(f"<table>{rows}</table>" for rows in tables)).encode()


def _excel_xml(tabs):
    def cell(value, is_struck, down):
        kind = "Number" if isinstance(value, float) else "String"
        data = f'<Data ss:Type="{kind}">{_escaped(value)}</Data>'
        return f'<Cell ss:StyleID="s{int(is_struck)}" ss:MergeDown="{down - 1}">{data}</Cell>'

    sheets = "".join(
        f'<Worksheet ss:Name="{one.name}"><Table>'
        + _rows(one, "Row", ' ss:Hidden="1"', cell, "")
        + f"</Table>{'<Visible>SheetHidden</Visible>' * one.is_hidden}</Worksheet>"
        for one in tabs
    )
    styles = '<Styles><Style ss:ID="s1"><Font ss:StrikeThrough="1"/></Style></Styles>'
    return f'<?xml version="1.0"?><Workbook>{styles}{sheets}</Workbook>'.encode()


def _rows(one, tag, hidden, cell, covered):
    spans = {(top, column): bottom - top + 1 for top, bottom, column in one.merges}
    under = {(i, column) for top, bottom, column in one.merges for i in range(top + 1, bottom + 1)}
    return "".join(
        f"<{tag}{hidden * (index in one.hidden_rows)}>"
        + "".join(
            covered
            if (index, at) in under
            else cell(value, index in one.struck_rows, spans.get((index, at), 1))
            for at, value in enumerate(row)
        )
        + f"</{tag}>"
        for index, row in enumerate(one.rows)
    )


def _filled(one):
    return [
        (i, at, cell) for i, row in enumerate(one.rows) for at, cell in enumerate(row) if cell != ""
    ]


def _escaped(cell):
    return html.escape(_text(cell))


WRITERS = {"csv": _csv, "xlsx": _xlsx, "xls": _xls, "ods": _ods, "html": _html, "xml": _excel_xml}
