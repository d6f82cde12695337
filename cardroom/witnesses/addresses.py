"""Which witnesses this installation sends its checkpoints to.

They are named in the environment and not in the books. A restored copy of the books would
otherwise send checkpoints of its own, and the witness would then refuse the real room's as a fork.
"""

import re
from typing import NamedTuple

from cardroom.witnesses.cosignatures import WitnessKey
from games.errors import Refusal

VARIABLE = "CARDROOM_WITNESSES"
MAX_WITNESSES = 10

_URL = re.compile(
    r"https?://(\[[0-9a-f:]+\]|[a-z0-9.-]+)(:[0-9]{1,5})?(/[\w./%~-]*)?", re.ASCII | re.IGNORECASE
)


class Witness(NamedTuple):
    url: str
    key: WitnessKey


def parse(text: str) -> list[Witness]:
    """Read `URL KEY, URL KEY`."""
    refusal = Refusal(
        "bad_value",
        "must be a witness's address, a space and its key, as in "
        "`https://HOST/PATH NAME+ID+KEY`, with commas between witnesses; "
        f"name at most {MAX_WITNESSES}, each once",
        field=VARIABLE,
    )
    words = text.replace(",", " ").split()
    try:
        witnesses = [
            Witness(url.rstrip("/"), WitnessKey.parse(key))
            for url, key in zip(words[::2], words[1::2], strict=True)
        ]
    except (Refusal, ValueError):
        raise refusal from None
    is_sound = all(_URL.fullmatch(witness.url) for witness in witnesses)
    if not is_sound or not len({key for _, key in witnesses}) == len(witnesses) <= MAX_WITNESSES:
        raise refusal
    return witnesses
