import json
import random
from base64 import b64decode
from hashlib import sha256

import pytest

from audit import checkpoints, log, merkle, tree
from audit.envelope import Draft
from audit.models import Record, Subtree

LEAVES = [sha256(bytes([n])).digest() for n in range(70)]


# RFC 6962, section 2.1, written as it reads: the oracle.
def half(n):
    k = 1
    while k * 2 < n:
        k *= 2
    return k


def mth(d):
    if len(d) < 2:
        return d[0] if d else sha256().digest()
    k = half(len(d))
    return sha256(b"\1" + mth(d[:k]) + mth(d[k:])).digest()


def path(m, d):
    if len(d) == 1:
        return []
    k = half(len(d))
    return [*path(m, d[:k]), mth(d[k:])] if m < k else [*path(m - k, d[k:]), mth(d[:k])]


def subproof(m, d, whole=True):
    if m == len(d):
        return [] if whole else [mth(d)]
    k = half(len(d))
    if m <= k:
        return [*subproof(m, d[:k], whole), mth(d[k:])]
    return [*subproof(m - k, d[k:], False), mth(d[:k])]


def vectors(shared, name):
    lines = (shared / "vectors" / f"rfc6962-{name}.jsonl").read_text().splitlines()
    assert lines
    for case in map(json.loads, lines):
        yield case, [b64decode(hash_) for hash_ in case["proof"] or []]


def test_inclusion_vectors(shared):
    for case, proof in vectors(shared, "inclusion"):
        leaf, root = b64decode(case["leafHash"]), b64decode(case["root"])
        accepted = merkle.is_included(case["leafIdx"], case["treeSize"], leaf, proof, root)
        assert accepted != case["wantErr"], case


def test_consistency_vectors(shared):
    for case, proof in vectors(shared, "consistency"):
        roots = b64decode(case["root1"]), b64decode(case["root2"])
        accepted = merkle.is_consistent(case["size1"], case["size2"], *roots, proof)
        assert accepted != case["wantErr"], case


def test_roots_and_proofs_are_those_of_the_rfc():
    frontier = merkle.Frontier()
    assert frontier.root() == mth([])
    for size in range(1, 36):
        d = LEAVES[:size]
        frontier.add(d[-1])
        root = frontier.root()
        assert root == mth(d)
        for m in range(size):
            included = [mth(d[r.start : r.stop]) for r in merkle.inclusion_path(m, size)]
            assert included == path(m, d)
            assert merkle.is_included(m, size, d[m], included, root)
            assert not merkle.is_included(m, size, LEAVES[-1], included, root)
            continued = [mth(d[r.start : r.stop]) for r in merkle.consistency_path(m + 1, size)]
            assert continued == subproof(m + 1, d)
            assert merkle.is_consistent(m + 1, size, mth(d[: m + 1]), root, continued)
            assert not merkle.is_consistent(m + 1, size, LEAVES[-1], root, continued)


def test_some_leaves_and_the_blocks_between_them_give_the_root():
    rng = random.Random(1)
    for _ in range(200):
        size = rng.randint(1, len(LEAVES))
        frontier = merkle.Frontier()
        for position in [*sorted(rng.sample(range(size), rng.randint(0, min(size, 6)))), size]:
            for block in merkle.blocks(frontier.size, position):
                frontier.add(mth(LEAVES[block.start : block.stop]), block.height)
            if position < size:
                frontier.add(LEAVES[position])
        assert frontier.root() == mth(LEAVES[:size])


@pytest.fixture
def leaves(db, settings, tmp_path, monkeypatch):
    settings.SIGNING_FOLDER = tmp_path
    monkeypatch.setattr(tree, "PAGE", 50)
    for count in (1, 15, 1, 100, 16, 170):
        with log.writing():
            log.append([Draft("note", b"{}")] * count, by="tester")
        checkpoints.checkpoint()
    return list(Record.objects.order_by("position").values_list("leaf_hash", flat=True))


def test_the_stored_tree_gives_the_proofs_of_the_rfc(leaves):
    size = len(leaves)
    assert Subtree.objects.count() < size / 8
    for m in range(0, size, 13):
        assert tree.frontier(m).root() == mth(leaves[:m])
        assert tree.proof(merkle.inclusion_path(m, size)) == path(m, leaves)
        assert tree.proof(merkle.consistency_path(m + 1, size)) == subproof(m + 1, leaves)
