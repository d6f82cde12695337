"""Who may use each route. It is written out, and takes nothing from the code that it checks."""

from typing import NamedTuple

PEOPLE = frozenset({"floor", "accountant", "jackpots", "regulator", "administrator"})
ANYONE = PEOPLE | {"table", "nobody"}
NONE = frozenset()

TABLE = {"table"}
ADMINISTRATOR = {"administrator"}
OVERSEERS = {"regulator", "administrator"}
AUDITORS = {"accountant", "regulator", "administrator"}
ACCOUNTANTS = {"accountant", "administrator"}
SUPERVISORS = {"floor", "accountant", "administrator"}
KEEPERS = {"jackpots", "administrator"}
FUNDERS = {"jackpots", "accountant", "administrator"}


class Rule(NamedTuple):
    """`example` fills the route's parameters, by a name in the test's books or as it stands."""

    route: str
    get: set
    post: set = NONE
    example: str = ""
    query: str = ""
    takes_any_method_as_get: bool = False


_BOX = "day=2025-06-02&table=P1&shift=day&box=collection"
_REQUESTS = {
    "void": (PEOPLE, SUPERVISORS),
    "adjustment": (PEOPLE, FUNDERS),
    "count": (AUDITORS, ACCOUNTANTS),
}
REPORTS = {
    **dict.fromkeys(["samples", "sample-tables", "sample-dealers"], PEOPLE),
    **dict.fromkeys(
        ["findings", "corrections", "dealers", "pairs", "rotation", "gaps", "fairness"], PEOPLE
    ),
    **dict.fromkeys(
        ["jackpot", "roll-forward", "awards", "postings", "w2g", "reserve", "statements"], PEOPLE
    ),
    **dict.fromkeys(["day", "drop", "counts", "variances", "fees", "games"], AUDITORS),
    **dict.fromkeys(["slips", "missing-slips", "journal", "trial-balance"], AUDITORS),
    **dict.fromkeys(["bank", "bank-rounds", "providers"], AUDITORS),
    **dict.fromkeys(["summary", "revenue", "leads", "one-person", "earlier-days"], AUDITORS),
    **dict.fromkeys(["bank-shares", "editions"], PEOPLE),
}

SITE = [
    Rule("", ANYONE),
    Rule("healthz", ANYONE),
    Rule("readyz", ANYONE),
    Rule("metrics", NONE),
    Rule("admin/login/", ANYONE, ANYONE),
    Rule("admin/logout/", NONE, ANYONE),
    Rule("admin/password_change/", PEOPLE, PEOPLE),
    Rule("admin/second-factor/", PEOPLE, PEOPLE),
    # Django's and the theme's own.
    Rule("admin/password_change/done/", PEOPLE),
    Rule("admin/search/", PEOPLE, takes_any_method_as_get=True),
    Rule("admin/jsi18n/", PEOPLE),
    Rule("admin/autocomplete/", NONE),
    Rule("admin/<app_label>/", NONE, example="ledger"),
    Rule("admin/r/<path:content_type_id>/<path:object_id>/", NONE, example="1"),
    Rule("admin/(?P<url>.*)$", NONE, example="auth/user/"),
    Rule("admin/", PEOPLE, ADMINISTRATOR),
    Rule("admin/example-room/", ADMINISTRATOR),
    Rule("admin/ledger/round/", PEOPLE),
    Rule("admin/ledger/round/<int:position>/", PEOPLE, example="round"),
    Rule("admin/ledger/round/<int:position>/receipt/", NONE, AUDITORS, "round"),
    Rule("admin/ledger/round/<int:position>/void/", SUPERVISORS, SUPERVISORS, "round"),
    Rule("admin/ledger/round/<int:position>/retime/", SUPERVISORS, SUPERVISORS, "round"),
    Rule("admin/ledger/round/<int:position>/resettle/", SUPERVISORS, SUPERVISORS, "round"),
    Rule("admin/ledger/round/<int:position>/misread/", SUPERVISORS, SUPERVISORS, "round"),
    Rule("admin/ledger/round/<int:position>/make-good/", SUPERVISORS, SUPERVISORS, "round"),
    Rule("admin/in-play/", PEOPLE),
    Rule("admin/ledger/openround/", PEOPLE),
    Rule("admin/ledger/entry/", AUDITORS),
    Rule("admin/ledger/count/", AUDITORS),
    Rule("admin/ledger/slip/", AUDITORS),
    Rule("admin/ledger/award/", PEOPLE),
    Rule("admin/in-play/<int:position>/", PEOPLE, SUPERVISORS, "open round"),
    Rule("admin/samples/", PEOPLE, SUPERVISORS),
    Rule("admin/samples/<int:position>/", PEOPLE, example="draw"),
    Rule("admin/samples/clips/<int:number>/", PEOPLE, SUPERVISORS, "clip"),
    Rule("admin/key-in/", SUPERVISORS, SUPERVISORS),
    Rule("admin/uploads/", SUPERVISORS, SUPERVISORS),
    Rule("admin/uploads/<int:number>/", SUPERVISORS, example="upload"),
    Rule("admin/uploads/<int:number>/refused/", SUPERVISORS, example="upload"),
    Rule("admin/audit/finding/", PEOPLE),
    Rule("admin/audit/finding/<slug:ref>/", PEOPLE, SUPERVISORS, "finding"),
    Rule("admin/requests/", PEOPLE, SUPERVISORS | FUNDERS),
    *(Rule("admin/requests/<int:position>/", *who, kind) for kind, who in _REQUESTS.items()),
    Rule("admin/count/", ACCOUNTANTS),
    Rule("admin/count/closed/", ACCOUNTANTS, ACCOUNTANTS),
    Rule("admin/count/box/", ACCOUNTANTS, ACCOUNTANTS, query=_BOX),
    Rule("admin/drop/box/withdraw/", ACCOUNTANTS, ACCOUNTANTS, query=_BOX),
    Rule("admin/count/sheet/", ACCOUNTANTS, ACCOUNTANTS),
    Rule("admin/count/sheet/blank/", ACCOUNTANTS),
    Rule("admin/slips/", AUDITORS, ACCOUNTANTS),
    Rule("admin/slips/sheet/", ACCOUNTANTS, ACCOUNTANTS),
    Rule("admin/drop/", AUDITORS),
    Rule("admin/drop/leads/", AUDITORS),
    Rule("admin/drop/box/", AUDITORS, ACCOUNTANTS, query=_BOX),
    Rule("admin/close/", AUDITORS, ACCOUNTANTS),
    Rule("admin/jackpots/", PEOPLE),
    Rule("admin/jackpots/view/<path:name>/", PEOPLE, example="royal"),
    Rule("admin/jackpots/history/<path:name>/", PEOPLE, example="royal"),
    Rule("admin/jackpots/sign/<path:name>/", PEOPLE, example="royal"),
    Rule("admin/jackpots/meter/<path:name>/", PEOPLE, example="royal"),
    Rule("admin/jackpots/meter/<path:name>/", ANYONE, example="public"),
    Rule("admin/jackpots/post/<path:name>/", KEEPERS, KEEPERS, "royal"),
    Rule("admin/jackpots/adjust/<path:name>/", KEEPERS, KEEPERS, "royal"),
    Rule("admin/jackpots/award/<path:name>/", KEEPERS, KEEPERS, "royal"),
    Rule("admin/jackpots/transfer/<path:name>/", FUNDERS, FUNDERS, "royal"),
    Rule("admin/jackpots/reconcile/<path:name>/", FUNDERS, FUNDERS, "royal"),
    Rule("admin/w2g/", PEOPLE, FUNDERS),
    Rule("admin/jackpots/deposit/<path:name>/", FUNDERS, FUNDERS, "royal"),
    Rule("admin/reports/", PEOPLE),
    *(Rule("admin/reports/<slug:name>/", who, example=name) for name, who in REPORTS.items()),
    Rule("admin/audit/record/", AUDITORS),
    Rule("admin/evidence/", AUDITORS, AUDITORS),
    Rule("admin/evidence/checkpoint/", AUDITORS),
    Rule("admin/evidence/verifier/", AUDITORS),
    Rule("admin/evidence/verify/", NONE, AUDITORS),
    Rule("admin/set-up/", ADMINISTRATOR, ADMINISTRATOR),
    Rule("admin/room/", PEOPLE),
    Rule("admin/room/versions/<int:position>/", PEOPLE, example="0"),
    Rule("admin/room/versions/<int:position>/file/", PEOPLE, example="0"),
    Rule("admin/room/settings/", ADMINISTRATOR, ADMINISTRATOR),
    Rule("admin/room/accounts/", ADMINISTRATOR, ADMINISTRATOR),
    Rule("admin/room/provider/", ADMINISTRATOR, ADMINISTRATOR),
    Rule("admin/room/jackpot/", ADMINISTRATOR, ADMINISTRATOR),
    Rule("admin/room/table/", ADMINISTRATOR, ADMINISTRATOR),
    Rule("admin/room/rules/", PEOPLE, ADMINISTRATOR),
    Rule("admin/people/", OVERSEERS, ADMINISTRATOR),
    Rule("admin/people/<int:pk>/", OVERSEERS, ADMINISTRATOR, "person"),
    Rule("admin/tokens/", OVERSEERS, ADMINISTRATOR),
    Rule("admin/tokens/<slug:token>/revoke/", ADMINISTRATOR, ADMINISTRATOR, "token"),
    Rule("admin/player-names/", AUDITORS, ADMINISTRATOR),
]

_V1 = [
    Rule("live/events/", NONE, TABLE),
    Rule("live/rounds/", NONE, TABLE),
    Rule("live/batch/", NONE, TABLE),
    Rule("live/meters/", TABLE, NONE),
    Rule("open-rounds/", PEOPLE),
    Rule("open-rounds/<int:id>/", PEOPLE, example="open round"),
    Rule("open-rounds/<int:id>/finish/", NONE, SUPERVISORS, "open round"),
    Rule("rounds/", PEOPLE),
    Rule("rounds/<int:id>/", PEOPLE, example="round"),
    Rule("rounds/<int:id>/events/", PEOPLE, example="round"),
    Rule("rounds/<int:id>/exposure/", PEOPLE, example="round"),
    Rule("rounds/<int:id>/receipt/", AUDITORS, example="round"),
    Rule("rounds/<int:id>/void/", NONE, SUPERVISORS, "round"),
    Rule("rounds/<int:id>/retime/", NONE, SUPERVISORS, "round"),
    Rule("rounds/<int:id>/resettle/", NONE, SUPERVISORS, "round"),
    Rule("rounds/<int:id>/misread/", NONE, SUPERVISORS, "round"),
    Rule("rounds/<int:id>/amend/", NONE, SUPERVISORS, "round"),
    Rule("rounds/<int:id>/make-good/", NONE, SUPERVISORS, "round"),
    Rule("postings/", AUDITORS),
    Rule("findings/", PEOPLE),
    Rule("findings/<str:id>/", PEOPLE, example="finding"),
    Rule("findings/<str:id>/review/", NONE, SUPERVISORS, "finding"),
    Rule("samples/draws/", PEOPLE, SUPERVISORS),
    Rule("samples/clips/", PEOPLE),
    Rule("samples/clips/<int:id>/review/", NONE, SUPERVISORS, "clip"),
    Rule("requests/", PEOPLE),
    *(Rule("requests/<int:id>/", read, example=kind) for kind, (read, _) in _REQUESTS.items()),
    *(Rule("requests/<int:id>/decision/", NONE, who, kind) for kind, (_, who) in _REQUESTS.items()),
    Rule("counts/", AUDITORS, ACCOUNTANTS),
    Rule("counts/file/", NONE, ACCOUNTANTS),
    Rule("counts/layout/", AUDITORS, ACCOUNTANTS),
    Rule("slips/", AUDITORS, ACCOUNTANTS),
    Rule("slips/file/", NONE, ACCOUNTANTS),
    Rule("slips/layout/", AUDITORS, ACCOUNTANTS),
    Rule("counts/withdraw/", NONE, ACCOUNTANTS),
    Rule("explanations/", AUDITORS, ACCOUNTANTS),
    Rule("jackpots/", PEOPLE),
    Rule("jackpots/awards/", PEOPLE),
    Rule("jackpots/movements/", PEOPLE),
    Rule("jackpots/postings/", PEOPLE, KEEPERS),
    Rule("jackpots/deposits/", PEOPLE, FUNDERS),
    Rule("jackpots/adjustments/", NONE, KEEPERS),
    Rule("jackpots/prizes/", PEOPLE, KEEPERS),
    Rule("jackpots/transfers/", NONE, FUNDERS),
    Rule("jackpots/statements/", NONE, FUNDERS),
    Rule("w2g/", NONE, FUNDERS),
    Rule("days/<str:day>/", AUDITORS, example="2025-06-02"),
    Rule("days/<str:day>/drops/", AUDITORS, example="2025-06-02"),
    Rule("days/<str:day>/close/", NONE, ACCOUNTANTS, "2025-06-02"),
    Rule("days/<str:day>/evidence/", AUDITORS, example="2025-06-02"),
    Rule("reports/", PEOPLE),
    *(Rule("reports/<str:name>/", who, example=name) for name, who in REPORTS.items()),
    Rule("checkpoint/", AUDITORS),
    Rule("log/", AUDITORS),
    Rule("log/evidence/", AUDITORS),
    Rule("log/<int:position>/", AUDITORS, example="0"),
]
API = [
    *(rule._replace(route=f"api/v1/{rule.route}") for rule in _V1),
    Rule("api/schema/", ANYONE),
    Rule("api/docs/", ANYONE),
    Rule("api/", NONE),
]
