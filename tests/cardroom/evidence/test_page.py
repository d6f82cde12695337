"""How an auditor comes by the offline verifier. tests/browser tries the page itself."""

import json
from hashlib import sha256
from pathlib import Path

from cardroom import cli
from cardroom.evidence import page

PUBLISHED = Path(__file__).parents[3] / page.FILE_NAME


def test_the_copy_in_the_repository_is_current():
    is_current = PUBLISHED.read_bytes() == page.html()
    assert is_current, "run `cardroom verifier` at the top of the checkout"


def test_the_command_and_the_site_give_the_same_file(tmp_path, capsys, as_):
    assert cli.main(["verifier", "--out", str(tmp_path / "v.html"), "--json"]) == 0
    written = (tmp_path / "v.html").read_bytes()
    assert json.loads(capsys.readouterr().out)["sha256"] == sha256(written).hexdigest()
    response = as_("regulator").get("/admin/evidence/verifier/")
    assert response["Content-Disposition"] == f'attachment; filename="{page.FILE_NAME}"'
    assert b"".join(response.streaming_content) == written == page.html()
