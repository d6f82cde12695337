"""docs/tutorial.md, step by step. It saves the pictures if TUTORIAL_IMAGES names a folder."""

import csv
import json
import os
from decimal import Decimal
from io import BytesIO
from pathlib import Path

import pytest
from PIL import Image
from playwright.sync_api import expect

from audit import log
from cardroom.intake import uploads
from ledger.models import ClosedDay
from ledger.records import CloseRecord
from ledger.room.store import current_room
from tests import books
from tests.browser.test_desk import press, says
from tests.cardroom.cli.test_whole_room import ROOM

WIDTH = 1300  # Any narrower, and the menu folds away.


def picture(page, name, height=620):
    if folder := os.environ.get("TUTORIAL_IMAGES"):
        page.set_viewport_size({"width": WIDTH, "height": height})
        page.wait_for_load_state()
        shot = Image.open(BytesIO(page.screenshot(animations="disabled"))).convert("RGB")
        few_colours = shot.quantize(128, Image.Quantize.FASTOCTREE)
        few_colours.save(Path(folder) / f"{name}.png", optimize=True)


def menu(page, name):
    page.locator("#nav-sidebar-apps").get_by_text(name, exact=True).click()


def fill(page, typed):
    """By label: True ticks a box, a list chooses from a menu, and text is typed."""
    for label, value in typed.items():
        field = page.get_by_label(label, exact=True)
        if value is True:
            field.check()
        elif isinstance(value, list):
            field.select_option(label=value)
        else:
            field.fill(value)


def add(page, button, typed):
    press(page, button)
    fill(page, typed)
    press(page, "Save")
    says(page, "Saved as a new version")


def add_rules(page, game, name, odds, bank_fees, options):
    page.get_by_label("Game of the new rule set").select_option(label=game)
    typed = {"Name of the rule set": name, "Smallest chip": "0.25", **options}
    cards = ("3", "4", "5", "6", "7", "8 or more")
    typed |= {f"{count} cards": pays for count, pays in zip(cards, odds.split(), strict=True)}
    for band, (start, fee) in enumerate(bank_fees.items(), 1):
        row = f"The player-dealer, by total action, band {band}"
        typed |= {f"{row}, from": start, f"{row}, fee": fee}
    add(page, "Add a rule set", typed)


def set_up(page):
    page.goto("/admin/")
    picture(page, "welcome")
    add(page, "Start", {"Room's name": "Delta Card Club"})
    terms = {"Administrative fee, in percent": "10", "Share for the reserve, in percent": "35"}
    opening = {"Opening meter": "48,250", "Opening reserve": "9,000"}
    named = {"Name": "bad-beat", "Brought forward on": "2026-12-01"}
    add(page, "Add one funded by a drop", named | terms | opening)

    pure = {"Insurance": True, "Even money": True, "Red Flex pay table": ["RFB-02"]}
    pure["Each base wager, band 1, fee"] = "0.50"
    bands = {"0": "1", "101": "2", "301": "4"}
    add_rules(page, "Pure 21.5 Blackjack", "pure", "1 3 6 30 100 200", bands, pure)
    no_bust = "No Bust 21st Century Blackjack"
    add_rules(page, no_bust, "no-bust", "2 2 4 12 50 250", {"0": "2", "201": "5"}, {})

    by_hands = {"From hand history, checked against the count": True}
    add(page, "Add tables", {"Tables": "P1", "Rule set": ["pure (Pure 21.5 Blackjack)"]} | by_hands)
    add(page, "Add tables", {"Tables": "N1 to N5", "Rule set": [f"no-bust ({no_bust})"]})
    add(page, "Add tables", {"Tables": "BAC1 to BAC4", "Game": "EZ Baccarat"})
    add(page, "Add tables", {"Tables": "PG1 to PG4", "Game": "Pai gow poker"})
    boxes = {"Collection (rake or fee)": True, "Jackpot": True, "Jackpot it feeds": ["bad-beat"]}
    add(page, "Add tables", {"Tables": "PK1 to PK11", "Game": "Hold'em"} | boxes)
    picture(page, "set-up", 1020)
    press(page, "Finish")
    says(page, "Delta Card Club is set up")


def bring_in_the_days(page):
    menu(page, "Upload histories")
    page.get_by_label("Hand history").set_input_files(ROOM / "rounds.jsonl")
    press(page, "Upload and import")
    says(page, "Waiting")
    uploads.import_next()

    menu(page, "Count")
    press(page, "Upload a count sheet")
    page.get_by_label("Sheet", exact=True).set_input_files(ROOM / "counts.csv")
    press(page, "Preview")
    says(page, "322 of its 322 rows are new")
    picture(page, "preview")
    press(page, "Record this sheet")
    says(page, "322 recorded")


def explain_the_short_box(page):
    menu(page, "Drop")
    page.get_by_label("The day before").click()
    says(page, "Wed, Dec 2, 2026")
    picture(page, "drop")
    press(page, "To explain")
    press(page, "P1 collection box, day shift")
    says(page, "-$25.00")
    page.get_by_label("What happened?").fill("A green chip was caught in the slot.")
    picture(page, "box")
    press(page, "Record the explanation")


def close(page):
    """Returns the rows of the day's journal."""
    menu(page, "Close the day")
    expect(page.get_by_role("heading", name="Ready to close", exact=True)).to_be_visible()
    page.get_by_label("I have checked this day").check()
    picture(page, "close", 760)
    press(page, "Close Tue, Dec 1, 2026")
    says(page, "Closed by Ann Lee")
    picture(page, "closed")
    with page.expect_download() as download:
        press(page, "Journal for the general ledger")
    return list(csv.DictReader(Path(download.value.path()).read_text("utf-8-sig").splitlines()))


def review_a_clip(page):
    menu(page, "Samples")
    days = {"From gaming day": "2026-12-01", "To": "2026-12-03"}
    fill(page, days | {"Clips": "6", "Seed": "tutorial"})
    press(page, "Draw the sample")
    picture(page, "draw")
    page.locator("tbody").get_by_role("link").first.click()
    press(page, "Key in a round")
    bank = {"Bank's seat": ["1"], "Player-dealer": "Lu", "Put up": "500", "Bank's cards": "K 8"}
    seat = {"Seat 2 base wager": "50", "Seat 2 cards": "A Q", "Seat 2 base paid": "75"}
    fill(page, {"Dealer": "Dee"} | bank | seat)
    picture(page, "key-in", 900)
    press(page, "Check the round")
    says(page, "Seat 2 was paid $75.00; $60.00 was due")
    page.get_by_label("Then key in the next one").uncheck()
    press(page, "Record the round")
    page.get_by_label("Is reviewed").check()
    press(page, "Save")
    says(page, "1 round, 1 with an error")


@pytest.mark.slow
def test_from_empty_books_to_a_closed_day_and_its_journal(login, screenshot):
    page = login("administrator", "Ann Lee")
    set_up(page)
    assert current_room().room.two_person
    bring_in_the_days(page)
    menu(page, "Dashboard")
    picture(page, "dashboard", 760)
    explain_the_short_box(page)
    journal = close(page)
    review_a_clip(page)
    menu(page, "Samples")
    says(page, "5 of 6 waiting")
    screenshot(page, "samples")

    expected = json.loads((ROOM / "expected.json").read_text())
    assert books.rows("jackpot")[0].items() >= expected["jackpot"].items()
    assert books.balances()["fee_revenue"] == expected["fee_revenue"]
    closed = log.get(ClosedDay.objects.get().position).read(CloseRecord)
    assert not closed.reason
    fees = sum(
        Decimal(box.get("expected") or box["counted"] or 0)
        for box in expected["drop"]
        if (box["day"], box["box"]) == ("2026-12-01", "collection")
    )
    credited = [Decimal(row["credit"]) for row in journal if row["account"] == "fee_revenue"]
    assert credited == [fees]
