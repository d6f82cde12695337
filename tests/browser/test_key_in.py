"""Rules by form and a round by keyboard, for the games that are not blackjack."""

import pytest
from playwright.sync_api import expect

from ledger.models import Round
from tests import books
from tests.browser.test_desk import press, says
from tests.browser.test_tutorial import add, fill

BANK = {"Round number": "1", "Bank's seat": ["1"], "Player-dealer": "Ann", "Put up": "100"}


def with_a_table(login, game, options):
    books.set_up()
    page = login("administrator")
    page.goto("/admin/room/")
    page.get_by_label("Game of the new rule set").select_option(label=game)
    add(page, "Add a rule set", {"Name of the rule set": "new", **options})
    press(page, "Add tables")
    page.get_by_label("Rule set", exact=True).select_option("new")
    fill(page, {"Tables": "T1", "From gaming day": "", "From the count": True})
    press(page, "Save")
    says(page, "Saved as a new version")
    page.goto("/admin/key-in/?table=T1&at=2025-06-02T19:00:00")
    return page


@pytest.mark.slow
def test_baccarat_on_21_seats_with_a_pool_and_a_bank_behind(login, screenshot):
    banks = {"Players may pool one bank (kum-kum)": True, "Who may bank behind": ["Anyone"]}
    page = with_a_table(login, "EZ Baccarat", {"Seats": "21", **banks})
    fill(page, BANK | {"Player's cards": "K 2 4", "Banker's cards": "2 3 2"})
    for row, place, player in ((1, "Pooled", "Bo"), (2, "Behind 1", "Cy")):
        bank = f"Further bank {row}"
        fill(page, {f"{bank} place": [place], f"{bank} player": player, f"{bank} put up": "100"})
    fill(page, {"Seat 21 Banker wager": "50", "Seat 21 Dragon 7 wager": "10"})
    fill(page, {"Backline row 1 is behind seat": ["21"], "Backline row 1 Player wager": "5"})
    fill(page, {"Backline row 1 is for the dealer": True})
    press(page, "Fill blank fees and payouts")
    expect(page.get_by_label("Seat 21 Dragon 7 paid")).to_have_value("295")
    says(page, "No findings")
    screenshot(page, "key-in-baccarat")
    press(page, "Record the round")
    says(page, "is recorded")
    assert Round.objects.get().bank_net_cents == -290_00


@pytest.mark.slow
def test_a_game_of_declared_outcomes(login, screenshot):
    wagers = {"Wager 1 name": "Ante", "Wager 2 name": "Play", "Wager 3 name": "Pair plus"}
    options = {"Name of the game": "Three Card Poker", "Wager 2 comes after the deal": True}
    page = with_a_table(login, "Declared outcomes", wagers | options)
    fill(page, BANK | {"Seat 3 ante wager": "10 w", "Seat 3 play wager": "10 win"})
    fill(page, {"Seat 3 pair plus wager": "5 win 6", "Seat 3 pair plus paid": "25"})
    press(page, "Fill blank fees and payouts")
    says(page, "was paid $25.00 on the pair plus wager; $30.00 was due")
    screenshot(page, "key-in-declared")
    press(page, "Record the round")
    says(page, "is recorded")
    page.goto("/admin/room/rules/?name=new")
    says(page, "These come after the deal, and count in no fee band: play")
    screenshot(page, "rules-declared")
