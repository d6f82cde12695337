"""Reads a workbook of Excel 97 to 2003."""

import io
from typing import Any

import xlrd
from xlrd.compdoc import CompDoc

from cardroom.files.cells import Cell
from cardroom.files.grids.grid import CellBudget, Grid, damaged, number_cell
from games.errors import Refusal

_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")


def grids(content: bytes) -> list[Grid]:
    log = io.StringIO()  # xlrd would print its remarks.
    try:
        _require_no_loop(CompDoc(content, logfile=log).SSAT)
        book = xlrd.open_workbook(
            file_contents=content,
            logfile=log,
            formatting_info=True,
            on_demand=True,
            ragged_rows=True,
        )
        budget = CellBudget()
        return [_grid(book, book.sheet_by_index(index), budget) for index in range(book.nsheets)]
    except Refusal:
        raise
    except Exception as error:  # noqa: BLE001 - xlrd meets damage with any exception at all.
        if _ENCRYPTED in content or "encrypted" in str(error):
            message = "this workbook has a password; save a copy without one"
            raise Refusal("bad_workbook", message) from None
        raise damaged() from None


def _require_no_loop(next_sectors: list[int]) -> None:
    """xlrd follows a small file's chain of sectors for ever if it runs in a circle."""
    first_seen_from: dict[int, int] = {}
    for start in range(len(next_sectors)):
        sector = start
        while 0 <= sector < len(next_sectors) and sector not in first_seen_from:
            first_seen_from[sector] = start
            sector = next_sectors[sector]
            if first_seen_from.get(sector) == start:
                raise damaged()


def _grid(book: Any, sheet: Any, budget: CellBudget) -> Grid:
    budget.spend(sheet.nrows * sheet.ncols)
    grid = Grid(sheet.name, is_hidden=bool(sheet.visibility))
    grid.hidden_rows = {row for row, about in sheet.rowinfo_map.items() if about.hidden}
    for row, cells in enumerate(sheet.get_rows()):
        grid.rows.append([_cell(book, cell) for cell in cells])
        for column, cell in enumerate(cells):
            runs = sheet.rich_text_runlist_map.get((row, column), ())
            fonts = [font for _, font in runs]
            if cell.value != "":
                fonts.append(book.xf_list[cell.xf_index].font_index)
            if any(book.font_list[font].struck_out for font in fonts):
                grid.strike(row, column)
    grid.merge_down((top, below - 1, left) for top, below, left, _ in sheet.merged_cells)
    return grid


def _cell(book: Any, cell: Any) -> Cell:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return str(xlrd.error_text_from_code.get(cell.value, "#N/A"))
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return bool(cell.value)
    if cell.ctype == xlrd.XL_CELL_DATE and 0 <= cell.value < 1_000_000:
        moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
        found: Cell = (
            moment.time() if cell.value < 1 else moment if cell.value % 1 else moment.date()
        )
        return found
    if isinstance(cell.value, str):
        return cell.value.encode(errors="replace").decode()
    return number_cell(cell.value)
