"""Mails each trouble when it begins, and once a day for as long as it lasts."""

from datetime import datetime, timedelta
from email.header import Header

from django.conf import settings
from django.core.mail import EmailMessage
from django.core.mail.backends.smtp import EmailBackend

from audit import locks
from cardroom.alerts import config, troubles
from cardroom.models import SentAlert
from games.errors import Refusal, printable
from ledger.room.store import current_room, schedule

ALERTS_LOCK = int.from_bytes(b"cr.alert")
REMIND_AFTER = timedelta(hours=24)


def send_due(now: datetime) -> None:
    """A message is noted only once the server has taken it, so a failure is tried again."""
    # Without the lock, two workers would each send the same message.
    with locks.holding(ALERTS_LOCK, wait=False) as alone:
        if not alone:
            return
        standing = troubles.standing(now)
        SentAlert.objects.exclude(key__in=[trouble.key for trouble in standing]).delete()
        recent = SentAlert.objects.filter(at__gt=now - REMIND_AFTER, at__lte=now)
        told = set(recent.values_list("key", flat=True))
        for key, headline, details in standing:
            if key not in told:
                send(headline, [*details, "", "This is sent again each day until it is put right."])
                SentAlert(key=key, at=now).save()


def send(headline: str, details: list[str]) -> None:
    mail: config.Mail | None = settings.ALERT_MAIL
    if mail is None:
        raise Refusal("no_mail", "is not set, so no e-mail is sent", field=config.SERVER)
    subject = f"{current_room().room.name if schedule().versions else 'Cardroom'}: {headline}"
    message = EmailMessage(
        subject=_header_text(subject),
        body="".join(f"{printable(line)}\n" for line in [f"{subject}.", "", *details]),
        from_email=mail.sender,
        to=mail.recipients,
        headers={"Auto-Submitted": "auto-generated"},
        connection=EmailBackend(**mail.server),
    )
    try:
        message.send()
    except (OSError, UnicodeError) as error:
        why = printable(str(error))[:200]
        raise Refusal("not_sent", f"the mail server did not take the message: {why}") from None


def _header_text(text: str) -> str:
    """One line that a mail reader shows as it is written, even a name that looks encoded."""
    line = " ".join(printable(text).split())
    is_plain = line.isascii() and "=?" not in line
    return line if is_plain else Header(line, "utf-8", header_name="Subject").encode(linesep="")
