"""The drawn table, for rounds that are not eight seats of blackjack against one bank."""

import pytest
from playwright.sync_api import expect

from ledger.models import Round
from tests import books
from tests.cardroom.api.test_irregular_live import MORE_GAMES

PHONE = {"width": 390, "height": 800}
SIDES = ("player", "banker", "banker")
ROUNDS = {
    "S1": (
        "bank 1 40 Ann, bank 1 20 Bo, bank 1.1 200 provider, bet 2 50, toke 2.1 5, bet 4 25, "
        "bet 6 75, retract 6, bet 6 70, bet 7 30, deal 2=AhKx 4=T9 6=T? 7=8c8d bank=T6, "
        "retract 18 8h, 7 split, 7=T, 7/2=9, pay 2 60, pay 2.1 6, pay 4 20, pay 6 70, pay 7/2 -30"
    ),
    "B1": "bank 1 900 Ann, "
    + "".join(f"bet {seat} {seat * 5} {SIDES[seat % 3]}, " for seat in range(2, 22) if seat % 7)
    + "bet 3 5 tie, bet 11 5 dragon7, button 9, player=2, banker=3, player=3, banker=K, "
    "player=9, banker=4",
    "C1": (
        "bank 1 100 Ann, bet 2 10 ante, bet 4 20 ante, bet 5 5 ante, 2=AKQ, 4=992, bank=Q73, "
        "bet 2 10 play, outcome 2 ante win 3:2, outcome 2 play win, outcome 4 ante lose"
    ),
}


@pytest.fixture
def page(chromium, transactional_db, login):
    games = MORE_GAMES.replace('"ez-baccarat"', '"ez-baccarat"\nseats = 21')
    books.set_up(books.ROOM + games.replace("2026", "2025"))
    rounds = [books.round_(script, table) for table, script in ROUNDS.items()]
    rounds[0]["events"][20] |= {"note": "The floor was called", "ref": "VX-20931"}
    assert books.record(*rounds) == ["recorded"] * 3
    return login("accountant")


@pytest.mark.slow
def test_banks_drain_in_turn_and_every_table_fits_a_phone(page, screenshot):
    felt = page.get_by_role("group", name="The table")
    for table in reversed(ROUNDS):
        page.goto(f"/admin/ledger/round/{Round.objects.get(table=table).position}/")
        screenshot(page, f"replay-{table}")
        for size in (page.viewport_size, PHONE):
            page.set_viewport_size(size)
            boxes = [seat.bounding_box() for seat in felt.locator(".fl-seat:visible").all()]
            assert len({(box["x"], box["y"]) for box in boxes}) == len(boxes) > 3
            assert page.evaluate("document.documentElement.scrollWidth") <= size["width"]
        page.set_viewport_size({"width": 1440, "height": 900})

    gauges = felt.locator(".level:visible b")
    page.get_by_role("row", name="Seat 2 base").click()
    expect(gauges).to_have_text(["$0.00", "$200.00"])
    page.keyboard.press("ArrowRight")
    expect(gauges).to_have_text(["$0.00", "$194.00"])
    expect(page.get_by_role("status")).to_contain_text("for the dealer")
    page.get_by_role("link", name="see 21").click()
    expect(felt.get_by_role("img", name="8 of hearts")).to_be_visible()
    page.keyboard.press("ArrowLeft")
    expect(felt.get_by_role("img", name="8 of hearts")).to_have_count(0)
