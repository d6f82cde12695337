"""What approvers and signers see of changes that come late."""

from audit.models import Finding
from cardroom.site.links import link
from ledger.approvals import decide
from ledger.closing import close_day
from ledger.models import Request
from ledger.rounds.corrections import ask_void
from ledger.rounds.stored import find_round
from tests.api import Api, ok
from tests.books import DAY, NEXT_DAY, WIN, count, record, round_, set_up
from tests.pages import text


def test_both_closes_show_a_late_recount_and_the_signed_figures_stay(as_):
    set_up()
    record(round_(WIN))
    count(3_00)
    close_day(day=DAY, by="ann")
    count(1_00, reason="Miscounted")
    count(2_00, reason="Miscounted")
    first, second = Request.objects.order_by("pk").values_list("pk", flat=True)
    boss = as_("accountant", "boss")
    assert "box now $3.00 If approved $1.00" in text(boss.get(link("request", first)))
    decide(number=first, approve=True, by="boss")
    outdated = text(boss.get(link("request", second)))
    assert "have changed since" in outdated
    assert "Approve " not in outdated

    signed, following = (text(boss.get(link("close", day=day))) for day in (DAY, NEXT_DAY))
    assert "Drop counted $3.00" in signed
    for page, heading in ((signed, "Changed since the close"), (following, "from earlier days")):
        assert f"{heading} Over and short -$2.00" in page.replace("\N{MINUS SIGN}", "-")
        assert "day shift $3.00 $1.00" in page


def test_a_withdrawn_finding_has_a_page_and_an_answer(as_):
    set_up()
    record(round_(WIN.replace("pay 2 50", "pay 2 49")))
    ref = Finding.objects.get().ref
    asked = ask_void(find_round("P1", "1"), reason="A card fell", by="floor")
    decide(number=asked.position, approve=True, by="boss")
    page = text(as_("floor").get(link("finding", ref)))
    assert all(words in page for words in ("no longer stands", "A card fell", "was paid $49.00"))
    answer = ok(Api.for_person("ann", "floor").get(f"findings/{ref}/"))
    assert (answer["owed"], "A card fell" in answer["withdrawn"]) == ("1.00", True)
