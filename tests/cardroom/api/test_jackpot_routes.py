from tests.api import Api, ok, problem
from tests.books import DAY, count


def test_a_bad_beat_from_its_award_to_its_tax_form(counted_room):
    keeper, accountant = Api.for_person("Jo", "jackpots"), Api.for_person("Ana", "accountant")
    count(100_00, "PK1", "jackpot")
    place = {"jackpot": "bad-beat", "day": str(DAY)}
    award = {**place, "reason": "Quads beaten"}

    too_much = keeper.post(
        "jackpots/prizes/", shares=[{"player": "A", "amount": "1058.51"}], **award
    )
    assert problem(too_much)[1] == "bad_amount"
    shares = [{"player": "A7", "amount": "700"}, {"player": "B2", "amount": "300"}]
    asked = ok(keeper.post("jackpots/prizes/", {**award, "shares": shares}), 202)
    ok(accountant.post(f"requests/{asked['id']}/decision/", approve=True))
    paid = keeper.rows("jackpots/prizes/", jackpot="bad-beat")
    assert [(row["player"], row["amount"]) for row in paid] == [("A7", "700.00"), ("B2", "300.00")]

    ok(accountant.post("jackpots/transfers/", {**place, "amount": "200"}))
    standing = {row["name"]: row for row in ok(keeper.get("jackpots/"))}["bad-beat"]
    assert (standing["meter"], standing["reserve"]) == ("258.50", "31.50")
    stated = {**place, "balance": "0", "outstanding": "999"}
    assert ok(accountant.post("jackpots/statements/", stated))["difference"] == "1.00"

    (win,) = ok(accountant.get("reports/w2g/", day=str(DAY)))
    assert ok(accountant.post("w2g/", win=win["ref"], withheld="168"))["withheld"] == "168.00"
    assert problem(accountant.post("w2g/", win="unknown")) == (404, "not_found")
