"""deploy/Caddyfile, under a real Caddy on loopback where one is installed."""

import os
import shutil
import socket
import ssl
import subprocess
from contextlib import suppress
from pathlib import Path

import pytest

from tests.cli import eventually
from tests.deploy.services import free_port

CADDYFILE = Path(__file__).parents[2] / "deploy" / "Caddyfile"


def test_the_rooms_host_is_the_name_for_a_browser_that_sends_none():
    """The next test shows why, but needs Caddy."""
    options, _ = CADDYFILE.read_text().split("}\n\n", 1)
    assert "\n\tdefault_sni {$CARDROOM_HOST}\n" in options


@pytest.mark.skipif(not shutil.which("caddy"), reason="Caddy is not installed")
def test_a_room_known_by_its_ip_address_has_a_certificate_behind_a_port_mapping(tmp_path):
    """As in a container, the address that Caddy listens on is not the one that people use."""

    def names_in_the_certificate():
        with suppress(OSError):
            root = tmp_path / "caddy/pki/authorities/local/root.crt"
            context = ssl.create_default_context(cafile=root)
            with (
                socket.create_connection(("127.0.0.1", port)) as plain,
                context.wrap_socket(plain, server_hostname="127.0.0.2") as secured,
            ):
                return secured.getpeercert()["subjectAltName"]

    port = free_port()
    own = f"default_bind 127.0.0.1\nhttp_port {free_port()}\nhttps_port {port}\nadmin off"
    (tmp_path / "Caddyfile").write_text(CADDYFILE.read_text().replace("admin off", own))
    variables = dict.fromkeys(("HOME", "XDG_DATA_HOME", "XDG_CONFIG_HOME"), str(tmp_path))
    variables |= {"PATH": os.environ["PATH"], "CARDROOM_HOST": "127.0.0.2"}
    with subprocess.Popen(["caddy", "run"], cwd=tmp_path, env=variables) as caddy:
        try:
            assert eventually(names_in_the_certificate, 20) == (("IP Address", "127.0.0.2"),)
        finally:
            caddy.kill()
