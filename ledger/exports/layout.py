"""Fits a table to a width, in whatever unit text is measured."""

from collections.abc import Callable, Sequence


def fit(natural: Sequence[int], least: Sequence[int], space: int) -> list[int]:
    """Column widths that fit the space. The widest shrink first, and none goes below its least."""
    low, high = 0, max(natural, default=0)

    def capped(cap: int) -> list[int]:
        return [max(floor, min(width, cap)) for width, floor in zip(natural, least, strict=True)]

    while low < high:
        middle = (low + high + 1) // 2
        low, high = (middle, high) if sum(capped(middle)) <= space else (low, middle - 1)
    return capped(low)


def wrap(text: str, width: int, measure: Callable[[str], int]) -> list[str]:
    """Lines broken between words, and inside a word only if it is wider than a line."""
    if measure(text) <= width:
        return [text]
    lines = [""]
    for word in text.split():
        if lines[-1] and measure(joined := f"{lines[-1]} {word}") <= width:
            lines[-1] = joined
            continue
        if lines[-1]:
            lines.append("")
        used = 0
        for character in word:
            used += (step := measure(character))
            if used > width and lines[-1]:
                lines.append("")
                used = step
            lines[-1] += character
    return lines
