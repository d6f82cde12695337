"""The log's Merkle tree in the database. Block hashes are stored so as not to reread the log."""

from collections.abc import Collection, Iterable, Sequence

from audit.bulk import fetch
from audit.copy_text import array_text
from audit.merkle import Block, Frontier, blocks, fold
from games.errors import Refusal

LOWEST_STORED = 4
"""Blocks of fewer than 16 leaves are hashed again when they are wanted."""
PAGE = 10_000

_LEAVES = (
    "SELECT leaf_hash FROM audit_record WHERE position >= %s AND position < %s ORDER BY position"
)
_STORE = """
    INSERT INTO audit_subtree (id, hash) SELECT * FROM unnest(%b::bigint[], %b::bytea[])
    ON CONFLICT (id) DO UPDATE SET hash = excluded.hash RETURNING id
"""


class LogDamaged(Refusal):
    def __init__(self, reason: str) -> None:
        super().__init__("log_damaged", f"{reason}; run `cardroom verify`")


class GrowingTree(Frontier):
    """A frontier that collects the blocks worth storing."""

    def __init__(self, size: int = 0, hashes: Iterable[bytes] = ()) -> None:
        super().__init__(size, hashes)
        self._new: dict[Block, bytes] = {}

    def _completed(self, height: int, hash_: bytes) -> None:
        if height >= LOWEST_STORED:
            self._new[Block(self.size - (1 << height), height)] = hash_

    def take_blocks(self) -> dict[Block, bytes]:
        new, self._new = self._new, {}
        return new


def frontier(size: int) -> GrowingTree:
    return GrowingTree(size, hashes(list(blocks(0, size))))


def grow(tree: GrowingTree, size: int) -> None:
    """Add the records up to `size`, and store the blocks that they complete."""
    while tree.size < size:
        stop = min(tree.size + PAGE, size)
        leaves = fetch(_LEAVES, [tree.size, stop])
        if len(leaves) != stop - tree.size:
            raise LogDamaged(f"some of records {tree.size} to {stop - 1} are missing")
        for (leaf,) in leaves:
            tree.add(leaf)
        new = tree.take_blocks()
        fetch(_STORE, [list(map(_id, new)), list(new.values())])


def proof(path: Iterable[range]) -> list[bytes]:
    """The hashes of an inclusion or consistency path, within the latest checkpoint."""
    return [fold(hashes(list(blocks(leaves.start, leaves.stop)))) for leaves in path]


def hashes(wanted: Sequence[Block]) -> list[bytes]:
    known = stored([block for block in wanted if block.height >= LOWEST_STORED])
    low = [block for block in wanted if block.height < LOWEST_STORED]
    leaves = _look_up(
        "SELECT position, leaf_hash FROM audit_record WHERE position = ANY(%s::bigint[])",
        [position for block in low for position in range(block.start, block.stop)],
    )
    try:
        for block in low:
            small = Frontier()
            for position in range(block.start, block.stop):
                small.add(leaves[position])
            known[block] = small.root()
        return [known[block] for block in wanted]
    except KeyError:
        raise LogDamaged("part of the log or of its tree is missing") from None


def stored(wanted: Collection[Block]) -> dict[Block, bytes]:
    found = _look_up(
        "SELECT id, hash FROM audit_subtree WHERE id = ANY(%s::bigint[])", list(map(_id, wanted))
    )
    return {block: found[_id(block)] for block in wanted if _id(block) in found}


def _id(block: Block) -> int:
    """Return a block's row id: its place when the tree's nodes are counted from the left."""
    return block.start + block.stop - 1


def _look_up(query: str, numbers: list[int]) -> dict[int, bytes]:
    return dict(fetch(query, [array_text(numbers)])) if numbers else {}
