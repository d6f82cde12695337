"""The page that checks a bundle in a browser: one HTML file, put together from those here.

Its scripts are a second implementation of docs/evidence-format.md. Change them from that
document and not from the Python verifier, so that one mistake is not made twice.
"""

from hashlib import sha256
from importlib.resources import files
from string import Template

from audit.signed_notes import to_base64

FILE_NAME = "cardroom-verifier.html"
SCRIPTS = ("bytes", "zip", "notes", "tree", "pins", "rules", "records", "verify", "wording", "page")


def html() -> bytes:
    """The same bytes from every installation of a version, so that copies can be compared."""
    style = "\n" + _read("page.css")
    script = "\n".join(['\n"use strict";\n', *(_read(f"{name}.js") for name in SCRIPTS)])
    # The browser then refuses any other script, and any use of the network.
    policy = (
        f"default-src 'none'; script-src {_allowed(script)}; style-src {_allowed(style)}; "
        "base-uri 'none'; form-action 'none'"
    )
    page = Template(_read("page.html"))
    return page.substitute(policy=policy, style=style, script=script).encode()


def _read(name: str) -> str:
    return files(__name__).joinpath(name).read_text(encoding="utf-8")


def _allowed(source: str) -> str:
    return f"'sha256-{to_base64(sha256(source.encode()).digest())}'"
