"""Themes and narrow screens."""

from playwright.sync_api import expect

from ledger.rounds.corrections import ask_void
from ledger.rounds.stored import find_round
from tests import books

PHONE = {"width": 390, "height": 800}


def test_an_error_page_follows_the_theme(chromium, live_server, transactional_db):
    # Not `visit`, which takes the 404 on the console for a failure.
    with chromium.new_context(base_url=live_server.url, color_scheme="dark") as context:
        page = context.new_page()
        page.goto("/nothing/")
        expect(page).to_have_title("There is no such page | Cardroom")
        expect(page.locator("html")).to_have_css("color-scheme", "dark")
        page.goto("/admin/login/")
        page.evaluate("Alpine.$data(document.documentElement).adminTheme = 'light'")
        page.goto("/nothing/")
        expect(page.locator("html")).to_have_css("color-scheme", "normal")


def test_sentences_in_tables_take_a_phones_width(login):
    books.set_up()
    books.record(books.round_(books.WIN.replace("pay 2 50", "pay 2 65")))
    books.count(123_456_78)
    ask_void(find_round("P1", "1"), reason="A card fell", by="floor")
    page = login("accountant")
    page.set_viewport_size(PHONE)
    for path, words in [
        ("audit/finding/", "was paid"),
        ("audit/record/", "a version of the room"),
        ("close/", "not reviewed"),
        ("requests/", "A card fell"),
        ("reports/", "What an accountant signs"),
    ]:
        page.goto(f"/admin/{path}")
        box = page.locator("td", has_text=words).first.bounding_box()
        assert PHONE["width"] / 2 < box["width"] <= PHONE["width"] - box["x"], path
    page.goto("/admin/")
    amount = page.locator(".value", has_text="$123,456.78")
    assert amount.bounding_box()["height"] < 30, "an amount broke over two lines"
