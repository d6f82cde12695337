import json
import re
from io import BytesIO

import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

from ledger.models import Round
from tests import books
from tests.cli import Cli

SAMPLE_ROUNDS = (books.SAMPLE / "rounds.jsonl").read_text().splitlines()


@pytest.fixture
def sample_room(chromium, transactional_db):
    books.set_up((books.SAMPLE / "room.toml").read_text())
    return [json.loads(line) for line in SAMPLE_ROUNDS]


@pytest.mark.slow
def test_find_an_overpayment_replay_it_and_export_its_evidence(
    sample_room, login, screenshot, tmp_path
):
    books.record(
        *(
            round_
            for round_ in sample_room
            if round_["table"] == "P1" and "T16" < round_["at"][10:] < "T17"
        )
    )
    page = login("regulator")
    page.goto("/admin/audit/finding/")
    page.get_by_label("Kind").select_option(label="Wrong payout")
    page.get_by_role("button", name="Show", exact=True).click()
    screenshot(page, "findings")
    overpaid = page.get_by_role("row").filter(has_text="Seat 6 was paid $12.00")
    overpaid.get_by_role("link", name="Wrong payout").click()
    screenshot(page, "finding")
    page.get_by_role("link", name="Replay the round").click()

    said = page.get_by_role("status")
    expect(said).to_contain_text("Seat 6 is paid $12.00. Wrong payout")
    cards = page.get_by_role("group", name="The table").get_by_role("img")
    expect(cards.first).to_be_visible()
    page.keyboard.press("Home")
    expect(said).to_contain_text("Event 1 of")
    expect(cards).to_have_count(0)
    page.keyboard.press("ArrowRight")
    expect(said).to_contain_text("Event 2 of")
    page.keyboard.press("f")
    expect(said).to_contain_text("Wrong payout")
    page.get_by_role("button", name="End").click()
    expect(said).to_contain_text("of the bank remains")
    screenshot(page, "replay")

    with page.expect_download() as download:
        page.get_by_role("button", name="Download the receipt").click()
    download.value.save_as(tmp_path / "receipt.zip")
    page.get_by_role("link", name="Evidence").click()
    screenshot(page, "evidence")
    key = page.locator("#verifier-key").inner_text()
    verified = Cli(tmp_path / "laptop")("verify", tmp_path / "receipt.zip", "--key", key)
    assert verified.returncode == 0, verified.stderr
    page.get_by_role("link", name="Audit trail").click()
    expect(page.get_by_role("link", name="Exported the receipt of P1")).to_be_visible()
    screenshot(page, "trail")


@pytest.mark.slow
def test_the_longest_sample_round_prints_on_one_page(sample_room, login):
    longest = max(sample_room, key=lambda round_: len(round_["events"]))
    books.record(longest)
    page = login("accountant")
    page.goto(f"/admin/ledger/round/{Round.objects.get().position}/#event-3")
    for paper in ("Letter", "A4"):
        (sheet,) = PdfReader(BytesIO(page.pdf(format=paper))).pages
        assert re.search(
            r"left in the bank.*Events.*Coverage.*Postings", sheet.extract_text(), re.DOTALL
        )


def type_across(page, *cells):
    for cell in cells:
        page.keyboard.type(cell)
        page.keyboard.press("Tab")


def test_a_round_is_keyed_in_by_keyboard(sample_room, login, screenshot):
    page = login("floor")
    page.goto("/admin/key-in/?table=B1&at=2026-12-01T19:00:00")
    page.get_by_label("Round number").fill("7")
    page.get_by_label("Bank's seat").focus()
    type_across(page, "1", "Ann", "100")
    page.get_by_label("Seat 2 player").press("ArrowDown")
    type_across(page, "Bob", "50", "", "", "kh 9c")
    for row, player in ((1, "Cy"), (2, "Di")):
        page.get_by_label(f"Backline row {row} is behind seat").focus()
        type_across(page, "3", player, "30")
    page.get_by_label("Bank's cards").fill("ts 8d")
    page.keyboard.press("Enter")
    expect(page.get_by_role("region", name="Result")).to_be_focused()
    expect(page.get_by_role("row", name="backline 2")).to_contain_text("+$20.00")
    expect(page.get_by_role("status")).to_contain_text("Wager 3 of 3")
    screenshot(page, "key-in")
    page.keyboard.press("Control+Enter")
    expect(page.get_by_label("Round number")).to_have_value("8")
    assert Round.objects.get().players == ["Ann", "Bob", "Cy", "Di"]
