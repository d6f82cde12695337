"""Issue, list and revoke the API tokens of tables and people."""

import argparse

from cardroom.cli import terminal
from cardroom.cli.status import DONE
from cardroom.installation.startup import open_books
from games.errors import quoted


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(dest="action", required=True)
    issue = actions.add_parser("issue", help="print a new token, which is shown only once")
    holder = issue.add_mutually_exclusive_group(required=True)
    holder.add_argument("--table", type=terminal.name, help="for this table's device")
    holder.add_argument("--user", type=terminal.name, help="for this person, with their roles")
    revoke = actions.add_parser("revoke", help="stop a token at once")
    revoke.add_argument("id", metavar="ID", help="as `list` shows it, or the whole token")
    terminal.add_json(actions.add_parser("list", help="every token and its holder"))
    for action in issue, revoke:
        terminal.add_by_and_json(action)


def run(args: argparse.Namespace) -> int:
    open_books()
    from cardroom.access import tokens
    from cardroom.access.models import Token

    if args.action == "issue":
        secret = _issue(args)
        terminal.say(args, secret, {"id": tokens.id_of(secret), "token": secret})
        return DONE
    if args.action == "revoke":
        shown = [tokens.revoke(args.id, by=args.by)]
    else:
        shown = list(Token.objects.select_related("user").order_by("issued_at"))
    for token in shown:
        revoked = token.revoked_at is not None
        text = f"{token.id}  {token.issued_at:%Y-%m-%d}  {token.holder}"
        result = {
            "id": token.id,
            "table": token.table or None,
            "user": token.user.username if token.user else None,
            "issued_at": token.issued_at.isoformat(),
            "revoked": revoked,
        }
        terminal.say(args, f"{text}  (revoked)" if revoked else text, result)
    return DONE


def _issue(args: argparse.Namespace) -> str:
    from cardroom.access import people, tokens
    from ledger.room.store import schedule

    if args.user:
        return tokens.issue_user_token(people.person(args.user), by=args.by)
    if not any(args.table in version.room.tables for version in schedule().versions.values()):
        terminal.complain(f"Note: the room has no table {quoted(args.table)} yet.")
    return tokens.issue_table_token(args.table, by=args.by)
