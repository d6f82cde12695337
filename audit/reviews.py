"""The review of a finding: assigned, noted, closed and reopened, each step a record."""

from audit import log
from audit.authors import written
from audit.envelope import Envelope, Payload
from audit.models import Finding, Review, ReviewStep
from audit.projection import projects, record
from games import values
from games.errors import Refusal, quoted
from games.money import dollars

OUTCOMES = ("confirmed", "made_good", "dismissed")
ACTIONS = ("assign", "note", *OUTCOMES, "reopen")


class ReviewRecord(Payload, kw_only=True):
    KIND = "review"
    finding: str
    table: str
    round: str
    code: str
    action: str
    assignee: str = ""
    note: str = ""


def review(
    *, ref: str, action: str, by: str, note: str = "", assignee: str = "", is_paid: bool = False
) -> ReviewStep:
    """Take one step. Every action but `assign` needs a note.

    Only the ledger knows whether a finding's money has moved, and says so with `is_paid`.
    """
    action = values.under("action", values.one_of(*ACTIONS), action)
    assignee = values.under("assignee", values.name, assignee) if action == "assign" else ""
    if note or action != "assign":
        note = written(note, "note")
    with log.writing():
        finding = Finding.objects.filter(ref=values.under("finding", values.name, ref)).first()
        if finding is None:
            raise Refusal("not_found", f"there is no finding {quoted(ref)}", field="finding")
        is_open = finding.status == Review.Status.OPEN
        follows = action == "made_good" and (
            finding.status == Review.Status.CONFIRMED
            or (finding.status == Review.Status.DISMISSED and is_paid)
        )
        if action != "note" and is_open == (action == "reopen") and not follows:
            state = "still open" if is_open else "closed; reopen it first"
            raise Refusal("wrong_state", f"this finding is {state}", field="action")
        if action == "made_good" and finding.owed_cents and not is_paid:
            message = (
                f"{dollars(abs(finding.owed_cents))} is still owed; record the money that was "
                "made good, which closes the finding, or else confirm or dismiss it"
            )
            raise Refusal("wrong_state", message, field="action")
        step = ReviewRecord(
            finding=finding.ref,
            table=finding.table,
            round=finding.round,
            code=finding.code,
            action=action,
            assignee=assignee,
            note=note,
        )
        return ReviewStep.objects.get(position=record(step, by=by, day=finding.day).position)


@projects(ReviewRecord)
def _project(envelope: Envelope, step: ReviewRecord) -> None:
    ReviewStep.objects.create(
        position=envelope.position,
        finding_id=step.finding,
        action=step.action,
        assignee=step.assignee,
        note=step.note,
        at=envelope.at,
        by=envelope.by,
    )
    state, _ = Review.objects.get_or_create(finding_id=step.finding)
    if step.action == "assign":
        state.assignee = step.assignee
    elif step.action != "note":
        state.status = Review.Status.OPEN if step.action == "reopen" else step.action
    state.save()
