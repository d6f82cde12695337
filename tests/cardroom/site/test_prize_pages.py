import re
from html import unescape

import pytest

from cardroom.site.links import link
from ledger.jackpots import tax_forms
from ledger.models import Prize, Request
from tests.books import DAY
from tests.pages import text

pytestmark = pytest.mark.usefixtures("counted_room")


def test_an_award_from_the_request_to_the_new_sign_and_the_tax_form(as_):
    kim, ann = as_("jackpots"), as_("accountant")
    kim.post(link("jackpot_post", "bad-beat"), {})
    award = {"day": "", "shares": "Ann Lee, 1,000.00\n\n7=50", "reason": "Quads beaten"}
    award["day"] = kim.get(link("jackpot_award", "bad-beat")).context["today"]
    page = link("jackpot_award", "bad-beat")
    assert "holds only $1,000.00" in text(kim.post(page, award))
    assert "Line 2 needs a player" in text(kim.post(page, award | {"shares": "A7 5\n1,250"}))
    kim.post(page, award | {"shares": "Ann Lee, $700\n\n7=50\nB\t2.5"})

    request = link("request", Request.objects.get().position)
    assert "$247.50, after paying $700.00 to Ann Lee, $50.00 to 7, $2.50 to B" in text(
        ann.get(request)
    )
    assert as_("floor").post(request, {"decision": "approve"}).status_code == 403
    ann.post(request, {"decision": "approve"})
    assert Prize.objects.count() == 3
    assert "won since it was last posted" in text(kim.get(link("index")))
    assert "$1,000.00" not in text(kim.get(link("jackpot_sign", "bad-beat")))
    kim.post(link("jackpot_post", "bad-beat"), {})
    assert "won since it was last posted" not in text(kim.get(link("index")))
    sign = text(kim.get(link("jackpot_sign", "bad-beat")))
    assert "$247.50" in sign
    assert "Won: $752.50" in sign


def test_the_reserve_the_statement_and_the_tax_form(as_):
    ann = as_("accountant")
    ann.post(link("jackpot_transfer", "bad-beat"), {"amount": "150", "day": DAY})
    as_("jackpots").post(
        link("jackpot_award", "bad-beat"), {"day": DAY, "shares": "A7 1100", "reason": "Quads"}
    )
    ann.post(link("requests"), {"number": Request.objects.get().position})
    stated = {"day": DAY, "balance": "0", "outstanding": "1,000"}
    shown = ann.post(link("jackpot_reconcile", "bad-beat"), stated, follow=True)
    assert "The bank holds $100.00 more" in text(shown)
    assert "In the reserve $50.00" in text(shown)
    for words, figure in (("All awards", "$1,100.00"), ("All statements", "$1,000.00")):
        address = re.search(f'href="([^"]*)">{words}', shown.content.decode())[1]
        assert figure in text(ann.get(unescape(address)))

    (win,) = tax_forms.wins()
    assert "Not issued" in text(ann.get(link("tax_forms")))
    assert "that was won" in text(ann.post(link("tax_forms"), {"win": win.ref, "withheld": "2000"}))
    issued = ann.post(link("tax_forms"), {"win": win.ref, "withheld": "264"}, follow=True)
    assert "$264.00 withheld" in text(issued)
    assert "Paid $1,100.00" in text(as_("regulator").get(link("audit_record_changelist")))
