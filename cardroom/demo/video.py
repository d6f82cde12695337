"""A draw of video at the demo's counted table, with most of its clips reviewed."""

from datetime import date, timedelta

from ledger.models import Clip
from ledger.room.definition import Room
from ledger.samples import draws
from ledger.simulation.dealer import Dealer, Dealt
from ledger.simulation.meters import Meters

CLIPS, LEFT_WAITING = 12, 2
ROUNDS_IN_A_CLIP = 8
ERROR_RATE = 0.05


def draw(first: date, last: date) -> list[Clip]:
    """Draw the sample. Returns the clips to review; the others are left for the visitor."""
    drawn = draws.draw(first=first, last=last, clips=CLIPS, seed="demo", by="accountant")
    return list(drawn.clips.order_by("start")[: CLIPS - LEFT_WAITING])


def rounds_in(clips: list[Clip], room: Room) -> list[Dealt]:
    clock, dealt = room.clock, []
    dealers = {(clip.table, clip.day): _dealer(clip, room) for clip in clips}
    for clip in clips:
        apart = (clip.end - clip.start) // timedelta(seconds=ROUNDS_IN_A_CLIP)
        for number in range(ROUNDS_IN_A_CLIP):
            at = clip.start + timedelta(seconds=number * apart)
            shift_number = list(clock.shifts).index(clock.place(at)[1]) + 1
            dealt.append(dealers[clip.table, clip.day].deal(at, shift_number))
    return dealt


def mark_reviewed(clips: list[Clip]) -> None:
    for clip in clips:
        draws.review(clip=clip.id, status=Clip.Status.REVIEWED, by="floor")


def _dealer(clip: Clip, room: Room) -> Dealer:
    rules = room.rule_sets[room.rule_set_on(clip.table, clip.day) or ""]
    meters = Meters(room.jackpots, {})
    return Dealer(
        clip.table, clip.day, rules, meters, seed=1, error_rate=ERROR_RATE, tens_missing=0
    )
