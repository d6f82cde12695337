"""Lets argparse use the readers of values, so that a bad option is wrong usage."""

from argparse import ArgumentTypeError
from collections.abc import Callable
from typing import TypeVar

from games.errors import Refusal

T = TypeVar("T")


def option(read: Callable[[object], T]) -> Callable[[str], T]:
    def read_option(text: str) -> T:
        try:
            return read(text)
        except Refusal as refusal:
            raise ArgumentTypeError(refusal.message) from None

    return read_option
