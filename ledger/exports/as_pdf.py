"""A document to sign: letter paper, a heading and the column labels on every page."""

from collections.abc import Iterable, Sequence
from itertools import accumulate, chain
from typing import BinaryIO

from reportlab.lib.pagesizes import landscape, letter
from reportlab.pdfgen.canvas import Canvas

from ledger.exports import fonts
from ledger.exports.layout import fit, wrap
from ledger.exports.report import Report
from ledger.exports.values import NO_ROWS, displayed

# Lengths are in points, except those of columns, which are in thousandths of the type size.
_MARGIN = 48
_FOOT = 60
_TYPE_SIZE = 9
_GUTTER = 1200
_LONGEST_WORD = 12_000
_WRAPPED_WIDTH = 18_000
_SIGNATURE_HEIGHT = 46
_GAP, _HEADING_HEIGHT = 14, 40
_ROWS_KEPT_TOGETHER = 10
_PAGE_COUNT = "pages"


def write(reports: Sequence[Report], out: BinaryIO) -> None:
    canvas = Canvas(out, pagesize=letter, invariant=True, pageCompression=1)
    canvas.setTitle("; ".join(fonts.drawable(report.title) for report in reports))
    canvas.setAuthor(fonts.drawable(reports[0].room) if reports else "")
    canvas.setSubject(fonts.drawable(reports[0].period) if reports else "")
    canvas.setCreator("Cardroom")
    above = None
    for report in reports:
        above = _Pages(canvas, report, above)
        above.draw()
    canvas.showPage()
    # Each footer shows the number of pages through this PDF form, since only now is it known.
    pages = canvas.getPageNumber() - 1
    canvas.beginForm(_PAGE_COUNT)
    ((font, number),) = fonts.runs(str(pages), False)
    canvas.setFont(font, 8)
    canvas.drawString(0, 4, number)
    canvas.endForm()
    canvas.save()


class _Pages:
    """One report. The table is drawn row by row, which stays fast over thousands of pages."""

    def __init__(self, canvas: Canvas, report: Report, above: "_Pages | None") -> None:
        self._canvas, self._report = canvas, report
        rows, self._total = displayed(report)
        self._labels = [fonts.drawable(column.label) for column in report.columns]
        self._rows = [list(map(fonts.drawable, row)) for row in rows]
        self._has_begun, self._y, self._body_height = above is not None, 0.0, 0.0
        self._lay_out()
        if above and self._fits_below(above):
            self._y, self._body_height = above._y - _GAP, above._body_height

    def _fits_below(self, above: "_Pages") -> bool:
        """A packet has many short reports, which share pages. Nothing follows a signature."""
        this, other = self._report, above._report
        needed = _HEADING_HEIGHT + self._height(2) * min(len(self._rows) + 2, _ROWS_KEPT_TOGETHER)
        return (
            (self._paper, this.room, this.period) == (above._paper, other.room, other.period)
            and not other.signatures
            and above._y - _GAP - needed > _FOOT
        )

    def draw(self) -> None:
        if self._y:
            self._paragraph(fonts.drawable(self._report.title[:200]), 16, bold=True)
            self._y -= 6
            self._draw_labels()
        else:
            self._new_page(labels=True)
        signing = _SIGNATURE_HEIGHT * len(self._report.signatures)
        notes = [*map(fonts.drawable, self._report.notes), *self._font_notes()]
        for number, row in enumerate(self._rows, 1):
            # The last row stays with the totals and signatures, so no one signs an empty page.
            closing = 40 + 15 * len(notes) + signing if number == len(self._rows) else 0
            self._row(row, shade=0.96 if number % 2 == 0 else None, keep=closing)
        if not self._rows:
            self._paragraph(NO_ROWS, 10)
        self._rule(self._y)
        if self._total:
            self._row(self._total, bold=True)
            self._rule(self._y)
            self._rule(self._y - 2)
        self._y -= 14
        for note in notes:
            self._paragraph(note, 9, may_break=True)
            self._y -= 3
        for role in self._report.signatures:
            self._signature(fonts.drawable(role))

    def _lay_out(self) -> None:
        """Choose upright or landscape paper, the type size and the columns' widths."""
        natural, least, comfortable = [], [], 0
        for index, column in enumerate(self._report.columns):
            cells, label = {row[index] for row in self._rows}, self._labels[index]
            total = fonts.width(self._total[index], True) if self._total else 0
            whole = widest = max([total, *map(fonts.width, cells)])
            if column.kind == "text":
                words = {word for cell in cells for word in cell.split()}
                whole = min(_LONGEST_WORD, max([total, *map(fonts.width, words)]))
            natural.append(max(widest, fonts.width(label, True)) + _GUTTER)
            least.append(max([whole, *(fonts.width(w, True) for w in label.split())]) + _GUTTER)
            comfortable += max(least[-1], min(widest + _GUTTER, _WRAPPED_WIDTH))
        upright = (letter[0] - 2 * _MARGIN) * 1000 / _TYPE_SIZE
        is_upright = comfortable <= upright and (sum(natural) <= 2 * upright or len(natural) <= 4)
        self._paper = letter if is_upright else landscape(letter)
        self._right = self._paper[0] - _MARGIN
        space = (self._right - _MARGIN) * 1000
        # Type shrinks before a number would have to wrap.
        self._size = min(_TYPE_SIZE, space / max(1, comfortable))
        widths = fit(natural, least, int(space / self._size))
        spare = max(0, int(space / self._size) - sum(widths)) // max(1, len(widths))
        self._widths = [width + spare for width in widths]
        self._edges = [_MARGIN + x * self._size / 1000 for x in accumulate(self._widths, initial=0)]

    def _new_page(self, *, labels: bool) -> None:
        canvas, report = self._canvas, self._report
        if self._has_begun:
            canvas.showPage()
        self._has_begun = True
        canvas.setPageSize(self._paper)
        self._y = self._paper[1] - _MARGIN + 8
        for text, size, bold in ((report.room, 10, False), (report.title, 16, True)):
            self._paragraph(fonts.drawable(text[:200]), size, bold=bold)
        self._paragraph(fonts.drawable(report.period[:200]), 10)
        self._y -= 12
        self._body_height = self._y - _FOOT
        self._rule(_FOOT - 14, gray=0.7)
        self._write(_MARGIN, _FOOT - 26, fonts.drawable(report.title[:80]), 8)
        count_at = self._right - 18
        self._write(count_at, _FOOT - 26, f"Page {canvas.getPageNumber()} of ", 8, right=True)
        canvas.saveState()
        canvas.translate(count_at, _FOOT - 30)
        canvas.doForm(_PAGE_COUNT)
        canvas.restoreState()
        if labels:
            self._draw_labels()

    def _draw_labels(self) -> None:
        if self._rows:
            self._draw_cells(self._wrapped(self._labels, bold=True), bold=True, shade=0.88)
            self._rule(self._y)

    def _row(
        self, row: list[str], *, bold: bool = False, shade: float | None = None, keep: float = 0
    ) -> None:
        cells = self._wrapped(row, bold=bold)
        needed = self._height(max(map(len, cells))) + keep
        if self._y - needed < _FOOT and needed < self._body_height / 2:
            self._new_page(labels=True)
        while True:
            fitting = max(1, int((self._y - _FOOT - self._height(0)) / (self._size * 1.25)))
            self._draw_cells([lines[:fitting] for lines in cells], bold=bold, shade=shade)
            cells = [lines[fitting:] for lines in cells]
            if not any(cells):
                return
            self._new_page(labels=True)

    def _wrapped(self, row: list[str], *, bold: bool) -> list[list[str]]:
        return [
            wrap(cell, width - _GUTTER, lambda text: fonts.width(text, bold))
            for cell, width in zip(row, self._widths, strict=True)
        ]

    def _height(self, lines: int) -> float:
        return self._size * (1.25 * lines + 0.6)

    def _draw_cells(self, cells: list[list[str]], *, bold: bool, shade: float | None) -> None:
        canvas, size, top = self._canvas, self._size, self._y
        self._y -= self._height(max(map(len, cells)))
        if shade is not None:
            canvas.setFillGray(shade)
            canvas.rect(_MARGIN, self._y, self._right - _MARGIN, top - self._y, stroke=0, fill=1)
            canvas.setFillGray(0)
        inset = size * _GUTTER / 2000
        for index, (column, lines) in enumerate(zip(self._report.columns, cells, strict=True)):
            x = self._edges[index + 1] - inset if column.is_number else self._edges[index] + inset
            for number, line in enumerate(lines, 1):
                y = top - size * 1.25 * number
                self._write(x, y, line, size, bold=bold, right=column.is_number)

    def _paragraph(
        self, text: str, size: int, *, bold: bool = False, may_break: bool = False
    ) -> None:
        space = int((self._right - _MARGIN) * 1000 / size)
        for line in filter(None, wrap(text, space, lambda piece: fonts.width(piece, bold))):
            if may_break and self._y - size * 1.35 < _FOOT:
                self._new_page(labels=False)
            self._y -= size * 1.35
            self._write(_MARGIN, self._y + size * 0.3, line, size, bold=bold)

    def _signature(self, role: str) -> None:
        if self._y - _SIGNATURE_HEIGHT < _FOOT:
            self._new_page(labels=False)
        self._y -= _SIGNATURE_HEIGHT
        span = self._right - _MARGIN
        for label, start, end in ((role, 0, 0.44), ("Printed name", 0.48, 0.78), ("Date", 0.82, 1)):
            left = _MARGIN + span * start
            self._canvas.line(left, self._y + 10, _MARGIN + span * end, self._y + 10)
            self._write(left, self._y, label, 8)

    def _rule(self, y: float, *, gray: float = 0) -> None:
        self._canvas.setLineWidth(0.5)
        self._canvas.setStrokeGray(gray)
        self._canvas.line(_MARGIN, y, self._right, y)
        self._canvas.setStrokeGray(0)

    def _write(
        self, x: float, y: float, text: str, size: float, *, bold: bool = False, right: bool = False
    ) -> None:
        if not text:
            return
        x -= fonts.width(text, bold) * size / 1000 if right else 0
        pen = self._canvas.beginText(x, y)
        for font, piece in fonts.runs(text, bold):
            pen.setFont(font, size)
            pen.textOut(piece)
            start, x = x, x + fonts.width(piece, bold) * size / 1000
            if fonts.needs_viewer_font(piece[0]):
                # Where the viewer lacks the font, the line shows that something is missing.
                self._canvas.line(start, y - 2, x, y - 2)
        self._canvas.drawText(pen)

    def _font_notes(self) -> Iterable[str]:
        report = self._report
        given = (report.room, report.title, report.period, *report.notes, *report.signatures)
        texts = {*map(fonts.drawable, given), *self._labels, *chain.from_iterable(self._rows)}
        if any("<U+" in text for text in texts):
            yield "A code such as <U+0645> is the Unicode number of a character with no font here."
        if any(map(fonts.needs_viewer_font, set("".join(texts)))):
            yield (
                "Underlined text is Chinese, Japanese or Korean, and needs those fonts on the "
                "computer that shows it. If only the line appears, see the xlsx form."
            )
