from tests import books


def test_a_large_rooms_boxes_come_a_page_at_a_time_under_one_total(as_, played, monkeypatch):
    monkeypatch.setattr("cardroom.site.pages.drop.BOXES_A_PAGE", 1)
    books.record(books.round_(books.MISS, "X1"))
    client = as_("accountant")
    first, second = (client.get("/admin/drop/", {"page": page}).text for page in (1, 2))
    assert ("P1 collection" in first, "X1 progressive" in first) == (True, False)
    assert ("P1 collection" in second, "X1 progressive" in second) == (False, True)
    assert "$7.00" in first
    assert "$7.00" in second
