"""The Merkle tree of RFC 6962 and its proofs. Memory holds only one hash for each level."""

from collections.abc import Iterable, Iterator, Sequence
from hashlib import sha256
from typing import NamedTuple

HASH_BYTES = 32
EMPTY_ROOT = sha256().digest()


class Block(NamedTuple):
    """A full subtree: 2**height leaves from `start`, which is a multiple of that number."""

    start: int
    height: int

    @property
    def stop(self) -> int:
        return self.start + (1 << self.height)


def node_hash(left: bytes, right: bytes) -> bytes:
    return sha256(b"\x01" + left + right).digest()


def blocks(start: int, stop: int) -> Iterator[Block]:
    """The fewest blocks that cover the leaves from `start` up to `stop`, left to right."""
    while start < stop:
        height = (stop - start).bit_length() - 1
        if start:
            height = min(height, (start & -start).bit_length() - 1)
        yield Block(start, height)
        start += 1 << height


def fold(hashes: Sequence[bytes]) -> bytes:
    """The root over blocks that get smaller from left to right."""
    if not hashes:
        return EMPTY_ROOT
    root = hashes[-1]
    for left in reversed(hashes[:-1]):
        root = node_hash(left, root)
    return root


class Frontier:
    """The right edge of a growing tree: the hashes of `blocks(0, size)`."""

    def __init__(self, size: int = 0, hashes: Iterable[bytes] = ()) -> None:
        self.size = size
        self._hashes = list(hashes)

    def add(self, hash_: bytes, height: int = 0) -> None:
        """Append a leaf or, where one may start, a whole block."""
        index = self.size >> height
        self.size += 1 << height
        while index & 1:
            hash_ = node_hash(self._hashes.pop(), hash_)
            index >>= 1
            height += 1
            self._completed(height, hash_)
        self._hashes.append(hash_)

    @property
    def hashes(self) -> list[bytes]:
        return list(self._hashes)

    def root(self) -> bytes:
        return fold(self._hashes)

    def _completed(self, height: int, hash_: bytes) -> None:
        """A hook for subclasses, called with each block that `add` completes."""


def inclusion_path(index: int, size: int) -> list[range]:
    """The leaves under each hash of a leaf's audit path (RFC 6962, section 2.1.1)."""
    path, start, stop = [], 0, size
    while stop - start > 1:
        middle = _split(start, stop)
        if index < middle:
            path.append(range(middle, stop))
            stop = middle
        else:
            path.append(range(start, middle))
            start = middle
    return path[::-1]


def consistency_path(old: int, new: int) -> list[range]:
    """The leaves under each hash of a consistency proof (section 2.1.2), for 0 < old <= new."""
    path, start, stop = [], 0, new
    while stop != old:
        middle = _split(start, stop)
        if old <= middle:
            path.append(range(middle, stop))
            stop = middle
        else:
            path.append(range(start, middle))
            start = middle
    if start:
        path.append(range(start, stop))
    return path[::-1]


def is_included(index: int, size: int, leaf: bytes, proof: Sequence[bytes], root: bytes) -> bool:
    if not 0 <= index < size or len(leaf) != HASH_BYTES:
        return False
    path = inclusion_path(index, size)
    if not _fits(proof, path):
        return False
    for leaves, sibling in zip(path, proof, strict=True):
        leaf = node_hash(leaf, sibling) if leaves.start > index else node_hash(sibling, leaf)
    return leaf == root


def is_consistent(
    old: int, new: int, old_root: bytes, new_root: bytes, proof: Sequence[bytes]
) -> bool:
    """Whether the tree of size `new` begins with that of size `old`, which may not be empty."""
    if not 0 < old <= new:
        return False
    path = consistency_path(old, new)
    if not _fits(proof, path):
        return False
    steps = list(zip(path, proof, strict=True))
    # An old tree that is one block is left out of its own proof.
    before = after = steps.pop(0)[1] if path and path[0].stop == old else old_root
    for leaves, sibling in steps:
        if leaves.start >= old:
            after = node_hash(after, sibling)
        else:
            before, after = node_hash(sibling, before), node_hash(sibling, after)
    return (before, after) == (old_root, new_root)


def _split(start: int, stop: int) -> int:
    return start + (1 << ((stop - start - 1).bit_length() - 1))


def _fits(proof: Sequence[bytes], path: Sequence[range]) -> bool:
    return len(proof) == len(path) and all(len(hash_) == HASH_BYTES for hash_ in proof)
