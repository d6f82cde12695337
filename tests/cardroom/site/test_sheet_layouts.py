"""Settling how a sheet is read, and the blank count sheet."""

import io
from base64 import b64encode

import openpyxl
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from cardroom.cli import main
from cardroom.intake import uploads
from cardroom.intake.sheet_layouts import saved_layout
from cardroom.intake.sheets import take_counts
from cardroom.models import Upload
from cardroom.site.links import link
from ledger.drop.boxes import drops
from ledger.models import Count
from tests.api import Api, ok
from tests.books import DAY, set_up
from tests.counted_room import COUNTED_ROOM

PAGE = "count_sheet"
SHEET = f"Date,Shift,Table,Monto,Tips,Counter,Witness\n{DAY},Owl,P1,6.50,2,a,b\nFloor,,,9\n"
CHOICES = {"column:Monto": "amount", "column:Tips": "ignore", "word": "Owl", "means": "grave"}


def upload(client, text=SHEET):
    return client.post(link(PAGE), {"file": SimpleUploadedFile("Monday.csv", text.encode())})


def again(client, preview, button="preview", **choices):
    return client.post(link(PAGE), preview.context["sent"] | choices | {"again": button})


def counted():
    return list(Count.objects.order_by("pk").values_list("shift", "table", "amount_cents"))


@pytest.fixture
def ann(as_):
    set_up()
    return as_("accountant")


def test_a_sheet_is_settled_in_its_preview(ann):
    preview = upload(ann)
    assert "no column named amount" in preview.context["problems"][0]
    assert 'name="column:Monto"' in preview.text
    preview = again(ann, preview, **{"column:Monto": "amount", "column:Tips": "ignore"})
    assert preview.context["problems"][0].startswith("Row 3: this row could be money")
    assert 'name="word" value="Owl"' in preview.text
    assert "leave out" in preview.context["choices"].worksheets()[0]["rows"][2]["choice"].options
    preview = again(ann, preview, **CHOICES, **{"row:3": "leave out"})
    assert "Row 3: left out, as you chose." in preview.context["notes"]
    assert not counted()
    ann.post(link(PAGE), preview.context["confirm"].initial)
    assert counted() == [("grave", "P1", 6_50)]
    assert not saved_layout("counts").in_words()


def test_the_command_and_the_api_use_the_saved_layout(ann, tmp_path):
    again(ann, upload(ann), "save", **CHOICES, **{"row:3": "leave out"})
    assert "Owl\u201d means grave" in ann.get(link(PAGE)).text
    # A choice for one row is about one file.
    assert upload(ann).context["problems"][0].startswith("Row 3")

    later = SHEET.replace("Floor,,,9\n", "")
    (tmp_path / "later.csv").write_text(later)
    assert main(["count", str(tmp_path / "later.csv"), "--no-layout"]) == 1
    assert main(["count", str(tmp_path / "later.csv")]) == 0
    api = Api.for_person("bob", "accountant")
    content = b64encode(later.replace("Owl", "Lark").encode()).decode()
    assert "'Lark' is not a shift" in api.post("counts/file/", content=content).json()["detail"]
    read = ok(api.post("counts/file/", content=content, layout={"words": {"Lark": "day"}}))
    assert [(row["outcome"], row["amount"]) for row in read["rows"]] == [("recorded", "6.50")]
    assert "'Tips', was left out" in read["notes"][0]
    assert counted() == [("grave", "P1", 6_50), ("day", "P1", 6_50)]

    assert ok(api.get("counts/layout/"))["layout"]["words"] == {"Owl": "grave"}
    assert ok(api.get("slips/layout/")) == {"layout": {}}
    ann.post(link(PAGE), {"forget": ""})
    assert ok(api.get("counts/layout/")) == {"layout": {}}


def test_the_command_saves_its_choices_only_if_they_read_the_sheet(ann, tmp_path, capsys):
    (tmp_path / "s.csv").write_text(SHEET)
    command = ["count", str(tmp_path / "s.csv"), "--save-layout", "--word", "Owl=grave", "--grid"]
    command += ["--column", "Monto=amount", "--column", "Tips=part"]
    assert main(command) == 1
    assert "[amount]" in capsys.readouterr().err
    assert not saved_layout("counts").in_words()
    assert main([*command[:-1], "Tips=ignore", "--leave-out", "Floor"]) == 0
    assert saved_layout("counts").leave_out == ["Floor"]


def test_a_meaning_that_no_column_has_is_not_saved(ann):
    api = Api.for_person("bob", "accountant")
    for layout in {"columns": {"Monto": "colour"}}, {"dates": "soon"}, {"colums": {}}:
        assert api.post("counts/layout/", layout=layout).status_code == 400
    assert "is no column" in again(ann, upload(ann), "save", **{"column:Monto": "colour"}).text
    assert not saved_layout("counts").in_words()


def test_a_cell_is_shown_as_text(ann):
    page = upload(ann, SHEET.replace("Tips", '"<script>""x"').replace("Owl", "<b>\0")).text
    assert '<script>"x' not in page
    assert "<td>&lt;b&gt; </td>" in page


def test_an_event_sheets_notes_are_shown(ann):
    text = f"table,round,at,type,reason,Camera\nP1,1,{DAY} 10:00,void,Misdeal,14\n"
    ann.post(link("uploads"), {"file": SimpleUploadedFile("Night.csv", text.encode())})
    uploads.import_next()
    page = ann.get(link("upload", Upload.objects.get().pk))
    assert "Night.csv: column F, headed &#x27;Camera&#x27;, was left out" in page.text


def test_the_blank_sheet_has_the_rooms_boxes_and_reads_back(as_):
    set_up(COUNTED_ROOM)
    blank = as_("accountant").get(link("blank_count_sheet", day=DAY)).getvalue()
    assert "no counts" in take_counts("blank", blank, by="ann").problems[0]

    book = openpyxl.load_workbook(io.BytesIO(blank))
    _, _, header, *rows, _ = book.active.rows
    rows = [{h.value: cell for h, cell in zip(header, row, strict=True)} for row in rows]
    typed = [{"$25": 2, "$1": 3, "Coin": 0.1}, {"Amount": 7.5}, {"Amount": "closed"}, {"$5": 0}]
    for row, cells in zip(rows, typed, strict=False):
        for heading, value in (cells | {"Counted by": "0104", "Verified by": "0221"}).items():
            row[heading].value = value
    book.save(filled := io.BytesIO())
    taken = take_counts("filled", filled.getvalue(), by="ann")
    assert taken.problems == []
    assert [(c.amount_cents, c.closed) for c, _ in taken.rows] == [
        (53_10, False),
        (7_50, False),
        (0, True),
        (0, False),
    ]

    for row in rows:
        row["Counted by"].value, row["Verified by"].value = "0104", "0221"
        row["$25"].value = row["$5"].value = row["$1"].value = row["Coin"].value = None
        row["Amount"].value = 1
    book.save(filled := io.BytesIO())
    assert take_counts("filled", filled.getvalue(), by="ann").problems == []
    assert "not counted" not in {drop.status for drop in drops(DAY, DAY)}
