"""With the database: crude edits."""

from audit import keys, log
from audit.handovers import KeyRecord, handover_text
from audit.signed_notes import Note, Verifier
from cardroom.access import tokens
from tests.cardroom.evidence.attacks.catalogue import (
    ATTACKS,
    NOT_EXPORTED,
    NOT_TRIED,
    Attack,
    attack,
)
from tests.cardroom.evidence.room import (
    as_superuser,
    forge,
    rewrite_from,
)


def edit(change, position=7):
    return f"UPDATE audit_record SET {change} WHERE position = {position};"


RAISE = edit("body = replace(body, '50.00', '55.00')")
_REHASH = edit(r"leaf_hash = sha256('\x00' || convert_to(body, 'UTF8'))")
_COPY = """INSERT INTO audit_record (position, kind, at, "by", leaf_hash, body)
    SELECT {}, kind, at, "by", leaf_hash, body FROM audit_record WHERE position = 3;"""
_MAKE_ROOM = """UPDATE audit_record SET position = position + 100 WHERE position >= 7;
    UPDATE audit_record SET position = position - 99 WHERE position >= 100;"""
_CUT = "DELETE FROM audit_record WHERE position > 10;"
_SEVEN = r"Record 7 \(round P1 7\) was changed"
_RAJ = "(SELECT id FROM auth_user WHERE username = 'Raj')"
_EDITS = {
    "record-edited": (RAISE, f"{_SEVEN}: it does not match its hash", NOT_EXPORTED),
    "record-rehashed": (RAISE + _REHASH, f"{_SEVEN} or inserted", NOT_EXPORTED),
    "hash-edited": (edit("leaf_hash = ''"), _SEVEN),
    "record-spoiled": (edit("body = 'nonsense'"), "Record 7 was changed: it cannot be read"),
    "room-spoiled": (edit("body = repeat('[', 99999)", 0), "The log could not be replayed"),
    "kind-edited": (edit("kind = 'other'"), f"{_SEVEN} in its column kind."),
    "key-edited": (edit("key = NULL"), f"{_SEVEN} in its column key."),
    "day-edited": (edit("day = 'infinity'"), f"{_SEVEN} in its column day.", "left out"),
    "day-index-edited": (edit("day_index = 999"), f"{_SEVEN} in its column day_index."),
    "time-edited": (edit("at = at + '1 microsecond'"), f"{_SEVEN} in its column at."),
    "author-edited": (edit("at = '-infinity', \"by\" = 'x'"), f"{_SEVEN} in its column at, by."),
    "record-removed": (
        *("DELETE FROM audit_record WHERE position = 7", "Record 7 was removed."),
        NOT_EXPORTED,
    ),
    "end-cut": (_CUT, r"Records 11 to \d+ were removed from the end", NOT_EXPORTED),
    "end-and-checkpoints-cut": (
        _CUT + "DELETE FROM audit_checkpoint WHERE size > 11",
        r"Records 11 to \d+ were removed from the end: the home's checkpoint",
        NOT_EXPORTED,
    ),
    "log-emptied": ("TRUNCATE audit_record, audit_checkpoint", r"Records 0 to \d+ were removed"),
    "record-inserted": (_MAKE_ROOM + _COPY.format(7), r"Record 7 \(round P1 3\) is out of order"),
    "record-put-first": (_COPY.format(-1), r"Record -1 \(round P1 3\) was inserted"),
    "record-put-far-on": (_COPY.format(10**15), rf"Record {10**15} \(round P1 3\) is out of"),
    "records-swapped": (
        edit("position = 99") + edit("position = 7", 8) + edit("position = 8", 99),
        r"Record 7 \(round P1 8\) is out of order: it was written as record 8",
        NOT_EXPORTED,
    ),
    "checkpoints-removed": ("DELETE FROM audit_checkpoint", "that the database does not have"),
    "checkpoint-moved": (
        "UPDATE audit_checkpoint SET size = 12 WHERE size = 11",
        "11 records was moved to 12",
    ),
    "checkpoint-edited": (
        r"UPDATE audit_checkpoint SET note = replace(note, E'\n11\n', E'\n12\n')",
        "The checkpoint of 11 records does not verify",
    ),
    "tree-edited": ("UPDATE audit_subtree SET hash = sha256('x')", "stored tree is wrong"),
    "entry-edited": ("UPDATE ledger_entry SET parties[1] = 'x'", "in ledger_entry: row"),
    "tally-edited": ("UPDATE ledger_shifttally SET fees_due_cents = 1", "in ledger_shifttally"),
    "findings-removed": ("DELETE FROM audit_finding", "in audit_finding: row"),
    "role-added": (
        f"""INSERT INTO auth_user_groups (user_id, group_id)
        SELECT {_RAJ}, id FROM auth_group WHERE name = 'administrator'""",
        "'Raj' has the roles .*administrator.*, but the log gives floor",
    ),
    "made-superuser": (
        "UPDATE auth_user SET is_superuser = true WHERE username = 'Raj'",
        "'Raj' has the roles .*administrator",
    ),
    "user-added": (
        """INSERT INTO auth_user (username, password, first_name, last_name, email, is_superuser,
        is_staff, is_active, date_joined)
        VALUES ('Eve', '', '', '', '', true, true, true, now())""",
        "The log never added the person 'Eve'",
    ),
    "token-moved-to-a-person": (
        "UPDATE access_token SET user_id = (SELECT min(id) FROM auth_user) WHERE \"table\" = ''",
        "was moved from Raj to Ann",
    ),
    "token-moved-to-a-table": (
        "UPDATE access_token SET \"table\" = 'X1' WHERE \"table\" = 'P1'",
        "was moved from table P1 to table X1",
    ),
    "token-secret-replaced": (
        "UPDATE access_token SET digest = md5(id) || md5(id)",
        "was given another secret",
    ),
}
ATTACKS += [
    Attack(name, lambda scene, sql=sql: as_superuser(sql), books, *bundle or [NOT_TRIED])
    for name, (sql, books, *bundle) in _EDITS.items()
]


@attack(books="works, but the log revoked it")
def token_brought_back(scene):
    tokens.revoke(tokens.issue_table_token("X1", by="Ann"), by="Ann")
    as_superuser("UPDATE access_token SET revoked_at = NULL")


@attack(books="history was rewritten between records 0 and 10", bundle=NOT_EXPORTED)
def chain_rewritten(scene):
    rewrite_from(7)


@attack(books="without the signature of the key before it", bundle=NOT_EXPORTED)
def key_brought_in(scene):
    old = Verifier.parse(scene.key)
    new = keys.generate(old.name)
    note = Note.sign(handover_text(log.size(), old, new.verifier), new)
    forge(KeyRecord(old=scene.key, new=str(new.verifier), note=str(note)))
