"""The ledger says what is missing, and the command adds the flag that gives it."""

from cardroom.cli import main
from ledger import closing
from tests.books import DAY, WIN, record, round_, set_up, write_lines


def test_each_command_names_its_own_flag(db, tmp_path, capsys):
    def complaint(*arguments):
        assert main([str(argument) for argument in arguments]) == 1
        return capsys.readouterr().err

    history = write_lines(tmp_path / "late.jsonl", [round_(WIN, number=2)])
    sheet = tmp_path / "counts.csv"
    sheet.write_text(
        f"day,shift,table,box,amount,counted_by,verified_by\n{DAY},day,P1,collection,3,a,b"
    )
    assert "or give a room file with --room" in complaint("settle", history)
    assert "run `cardroom setup ROOM.toml` first" in complaint("import", history)
    set_up()
    record(round_(WIN))
    closing.close_day(day=DAY, by="accountant", reason="Not counted yet")
    assert "add --late REASON" in complaint("import", history)
    assert "add --reason REASON" in complaint("count", sheet)
