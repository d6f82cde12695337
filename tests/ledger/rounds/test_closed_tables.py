from tests.books import WIN, columns, count, record, round_


def flagged():
    return [row for row in columns("findings", "round", "code") if row[1] == "table_closed"]


def test_a_round_at_a_closed_table_is_found_in_either_order_until_the_box_is_counted(room):
    record(round_(WIN), round_(WIN, number=9, minute=9 * 60))
    count(0, closed=True)
    assert flagged() == [("1", "table_closed")]
    record(round_(WIN, number=2))
    assert flagged() == [("1", "table_closed"), ("2", "table_closed")]
    count(6_00)
    assert flagged() == []
