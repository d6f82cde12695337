import pytest

from audit.signed_notes import Head, Note, Signer, Verifier
from games.errors import Refusal

SIGNER, OTHER = Signer("example.org/log", bytes(32)), Signer("example.org/log", bytes([1] * 32))
HEAD = Head("example.org/log", 5, bytes(range(32)))
NOTE = str(Note.sign(HEAD.text, SIGNER))


def test_a_note_signed_by_another_implementation_verifies():
    """The example in the documentation of Go's sumdb/note package."""
    key = Verifier.parse("PeterNeumann+c74f20a3+ARpc2QcUPDhMQegwxbzhKqiBfsVkmqq/LDE4izWy10TW")
    note = (
        "If you think cryptography is the answer to your problem,\n"
        "then you don't know what your problem is.\n\n"
        "— PeterNeumann x08go/ZJkuBS9UG/SffcvIAQxVBtiFupLLr8pAcElZInNIuGUgYN1FFYC2pZSNXgKvqfqdngot"
        "pRZb6KE6RyyBwJnAM=\n"
    )
    assert key.has_signed(Note.parse(note))
    assert str(Note.parse(note)) == note
    assert not key.has_signed(Note.parse(note.replace("don't", "do")))


def test_keys_and_checkpoints_read_back():
    assert Verifier.parse(str(SIGNER.verifier)) == SIGNER.verifier
    assert Signer.parse(SIGNER.reveal()).verifier == SIGNER.verifier
    assert Signer.parse(str(SIGNER.verifier)) is None
    assert Head.of(Note.parse(NOTE)) == HEAD


def test_signatures_of_unknown_keys_are_ignored():
    assert SIGNER.verifier.has_signed(Note.parse(str(Note.sign(HEAD.text, *[OTHER] * 16, SIGNER))))
    assert not OTHER.verifier.has_signed(Note.parse(NOTE))


def test_no_character_of_a_note_can_change():
    for place, old in enumerate(NOTE):
        for new in {"A", "B", "=", "\n", "\r", ""} - {old}:
            try:
                note = Note.parse(NOTE[:place] + new + NOTE[place + 1 :])
            except Refusal:
                continue
            assert not SIGNER.verifier.has_signed(note)


@pytest.mark.parametrize(
    "text", ["", "a+b+c", str(SIGNER.verifier).replace("log", "lag"), SIGNER.reveal(), "\udc80"]
)
def test_what_is_not_a_verifier_key_is_refused(text):
    with pytest.raises(Refusal, match="not a verifier key"):
        Verifier.parse(text)


@pytest.mark.parametrize("size", ["05", "-5", "5 ", "", "9" * 19])
def test_a_size_has_one_spelling(size):
    with pytest.raises(Refusal, match="not a checkpoint"):
        Head.of(Note.sign(HEAD.text.replace("\n5\n", f"\n{size}\n"), SIGNER))
