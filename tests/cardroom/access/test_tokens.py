import pytest
from rest_framework.exceptions import AuthenticationFailed

from audit.models import Record
from cardroom.access import people, tokens
from cardroom.access.authentication import TokenAuthentication
from cardroom.access.models import Token
from cardroom.access.roles import Role, roles_of
from games.errors import Refusal


@pytest.fixture
def present(rf):
    return lambda header: TokenAuthentication().authenticate(
        rf.get("/", headers={"Authorization": header})
    )


def test_a_table_takes_one_query_and_a_person_two(ann, present, django_assert_num_queries):
    people.set_roles(ann, ["floor", "jackpots"], by="boss")
    for secret, expected in (
        (tokens.issue_table_token("T1", by="boss"), ("table:T1", "T1", {Role.TABLE})),
        (tokens.issue_user_token(ann, by="boss"), ("Ann Lee", "", {Role.FLOOR, Role.JACKPOTS})),
    ):
        with django_assert_num_queries(1 if expected[1] else 2):
            user, token = present(f"bearer {secret}")
            assert (user.username, token.table, roles_of(user)) == expected


def test_the_secret_is_kept_nowhere(db):
    secret = tokens.issue_table_token("T1", by="boss")
    stored = f"{list(Token.objects.values())} {list(Record.objects.values())}"
    assert tokens.id_of(secret) in stored
    assert secret[-32:] not in stored


def test_a_revoked_token_stops_at_once(present, trail):
    first, second = (tokens.issue_table_token("T1", by="boss") for _ in range(2))
    tokens.revoke(tokens.id_of(first), by="boss")
    tokens.revoke(first, by="boss")
    with pytest.raises(AuthenticationFailed):
        present(f"Bearer {first}")
    assert present(f"Bearer {second}")
    assert [record["action"] for record in trail("token")] == ["issue", "issue", "revoke"]


def test_a_disabled_persons_tokens_never_come_back(ann, present, password):
    secret = tokens.issue_user_token(ann, by="boss")
    people.disable(ann, by="boss")
    with pytest.raises(Refusal, match="disabled"):
        tokens.issue_user_token(ann, by="boss")
    people.enable(ann, password, by="boss")
    with pytest.raises(AuthenticationFailed):
        present(f"Bearer {secret}")


@pytest.mark.parametrize("header", ["Bearer", "Bearer x y", "Bearer \x00", "Bearer \xff\ud800"])
def test_nonsense_is_refused(db, present, header):
    with pytest.raises(AuthenticationFailed):
        present(header)


def test_other_schemes_are_left_to_other_authenticators(present):
    assert present("Basic YTpi") is None
