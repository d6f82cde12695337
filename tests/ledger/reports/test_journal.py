import csv
from collections import Counter
from datetime import date, timedelta
from decimal import Decimal
from io import BytesIO

import pytest

from games.errors import Refusal
from ledger import exports, reports
from ledger.closing import close_day
from ledger.exports import for_ledgers
from ledger.jackpots import desk
from tests.books import DAY, NEXT_DAY, ROOM, WIN, balances, columns, count, record, round_, set_up
from tests.counted_room import COUNTED_ROOM

OWN_ACCOUNTS = """[account_names]
cage = "Cash:Cage"
"fee_revenue:Hold'em" = "=Poker \\"Rake\\" é"
[accounts]
"fee_revenue:Baccarat" = "40-110"
"""


def written(form, first=DAY, last=DAY):
    built = reports.build("journal", reports.Query(first, last), form)
    exports.write(built, form, out := BytesIO())
    return out.getvalue().decode("cp1252" if form == "quickbooks-desktop" else "utf-8")


def journaled(*spans):
    sums = Counter()
    for first, last in spans:
        lines = columns("journal", "account", "debit", "credit", first=first, last=last)
        for account, debit, credit in lines:
            sums[account] += Decimal(debit or 0) - Decimal(credit or 0)
    return {account: str(amount) for account, amount in sums.items() if amount}


@pytest.mark.parametrize("closed", [False, True])
def test_the_days_played_carry_each_earlier_entry_once(room, closed):
    record(round_(WIN), round_(WIN, number=2, day=NEXT_DAY))
    if closed:
        close_day(day=DAY, by="accountant", reason="Test")
    books = balances()
    house = {key: books[key] for key in books if not key.startswith(("player", "paid"))}
    assert house["jackpot_seed:royal"] == "500.00"  # Dated 2025-01-01, with the first table.
    before = date(2025, 1, 1), DAY - timedelta(days=1)
    assert journaled((DAY, NEXT_DAY)) == house
    assert journaled(before, (DAY, DAY), (NEXT_DAY, NEXT_DAY)) == house
    assert journaled((before[0], NEXT_DAY)) == house


def test_a_deposit_on_a_dark_day_goes_with_the_next_day_played(room):
    later = DAY + timedelta(days=5)
    record(round_(WIN), round_(WIN, number=2, day=later))
    desk.deposit(name="royal", cents=9_00, reference="D1", day=NEXT_DAY, by="keeper")
    assert journaled((later, later))["jackpot_bank:royal"] == "9.00"
    assert "jackpot_bank:royal" not in journaled((DAY, NEXT_DAY))


def test_a_dark_day_that_is_closed_by_itself_keeps_its_entries(room):
    later = DAY + timedelta(days=5)
    record(round_(WIN, day=later))
    desk.deposit(name="royal", cents=9_00, reference="D1", day=DAY, by="keeper")
    to_sign = next(r for r in reports.build("day", reports.Query(DAY, DAY)) if r.name == "journal")
    assert 9_00 in [row["debit"] for row in to_sign.rows]
    close_day(day=DAY, by="accountant", reason="Test")
    signed, rest = journaled((DAY, DAY)), journaled((later, later))
    assert (signed["jackpot_bank:royal"], signed["jackpot_seed:royal"]) == ("9.00", "500.00")
    assert rest.keys() == {"collection_box", "fee_revenue"}


def test_balances_brought_forward_stay_out(counted_room):
    count(100_00, "PK1", "jackpot")
    lines = journaled((DAY, DAY))
    assert lines["jackpot_liability:bad-beat"] == "-58.50"
    assert not any(account.startswith("brought_forward") for account in lines)


def test_a_game_can_have_its_own_account(db):
    set_up(COUNTED_ROOM.replace("[accounts]\n", OWN_ACCOUNTS))
    record(round_(WIN))
    count(50_00, "BAC1")
    count(20_00, "PK1")
    fees = [("40-100", "3.00"), ("40-110", "50.00"), ("40-100", "20.00")]
    lines = columns("journal", "account", "code", "credit", day=DAY)
    assert [line[1:] for line in lines if line[0].startswith("fee_revenue")] == fees
    assert balances()["fee_revenue:Baccarat"] == "-50.00"
    assert sum(map(Decimal, balances().values())) == 0
    names = [row[2] for row in csv.reader(written("quickbooks-online").splitlines())]
    assert {"Cash:Cage", "Collection fees:Baccarat", '\'=Poker "Rake" é'} < set(names)
    assert "\t'=Poker 'Rake' é\t-20.00\t" in written("quickbooks-desktop")


def test_a_misspelt_game_is_refused(db):
    with pytest.raises(Refusal, match="the nearest is 'fee_revenue:Baccarat'"):
        set_up(COUNTED_ROOM.replace("[accounts]\n", '[accounts]\n"fee_revenue:Bacarat" = "1"\n'))


LAYOUTS = {
    "quickbooks-online": [
        "Journal No.,Journal Date,Account Name,Description,Debits,Credits",
        "CR-20250603,06/03/2025,Cage,Cage,1234.50,",
        "CR-20250603,06/03/2025,Collection fees,Collection fees,,1234.50",
    ],
    "quickbooks-desktop": [
        "!TRNS\tTRNSID\tTRNSTYPE\tDATE\tACCNT\tAMOUNT\tMEMO",
        "!SPL\tSPLID\tTRNSTYPE\tDATE\tACCNT\tAMOUNT\tMEMO",
        "!ENDTRNS",
        "TRNS\t\tGENERAL JOURNAL\t06/03/2025\tCage\t1234.50\tCage",
        "SPL\t\tGENERAL JOURNAL\t06/03/2025\tCollection fees\t-1234.50\tCollection fees",
        "ENDTRNS",
    ],
    "xero": [
        "*Narration,*Date,Description,*AccountCode,*TaxRate,*Amount",
        "Cardroom gaming day 2025-06-03,3 Jun 2025,Cage,1010,Tax Exempt,1234.50",
        "Cardroom gaming day 2025-06-03,3 Jun 2025,Collection fees,40-100,Tax Exempt,-1234.50",
    ],
    "sage-intacct": [
        "JOURNAL,DATE,DESCRIPTION,LINE_NO,ACCT_NO,DEBIT,CREDIT",
        "GJ,06/03/2025,Cardroom gaming day 2025-06-03,1,1010,1234.50,",
        ",,,2,40-100,,1234.50",
    ],
}


def test_each_package_gets_its_layout(counted_room):
    count(1_00, "BAC1")
    count(1234_50, "BAC1", day=NEXT_DAY)
    assert {f: written(f, NEXT_DAY, NEXT_DAY).splitlines() for f in exports.LAYOUTS} == LAYOUTS


def test_a_closed_day_is_exported_whole_under_todays_codes(room):
    record(round_(WIN))
    close_day(day=DAY, by="accountant", reason="Test")
    set_up(ROOM.replace("40-100", "4444"))
    _, *lines = csv.reader(written("xero").splitlines())
    assert {line[1] for line in lines} == {"2 Jun 2025"}
    assert [line[3] for line in lines] == ["2100", "5020", "1030", "4444"]
    assert lines[1][2] == "Jackpot seed money (royal), of 2025-01-01"


def test_xero_says_where_to_split_a_long_journal(counted_room, monkeypatch):
    count(1_00, "BAC1")
    count(1_00, "BAC1", day=NEXT_DAY)
    monkeypatch.setattr(for_ledgers, "XERO_LINES", 5)
    assert len(written("xero").splitlines()) == 5
    with pytest.raises(Refusal, match=f"the days before {NEXT_DAY}"):
        written("xero", DAY, NEXT_DAY)


def test_only_the_journal_has_these_layouts(room):
    with pytest.raises(Refusal, match="only the journal has a layout for Xero"):
        reports.build("drop", reports.Query(), "xero")
