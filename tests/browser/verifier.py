"""Drives the offline verifier as an auditor would: opened from a file, with no network."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from typing import NamedTuple

from cardroom.evidence.page import FILE_NAME, html
from tests.browser.chromium import launched

DROP = """files => {
    const dropped = new DataTransfer();
    for (const [name, bytes] of files) dropped.items.add(new File([new Uint8Array(bytes)], name));
    document.body.dispatchEvent(new DragEvent("drop", {dataTransfer: dropped, bubbles: true}));
}"""


class Result(NamedTuple):
    state: str
    text: str


class Verifier:
    def __init__(self, page):
        self.page = page

    def check(self, bundle, key, kept=None, witnesses=()):
        """`kept` is the text of a checkpoint."""
        self.page.get_by_role("button", name="Clear").click()
        self.page.get_by_label("The room's key").fill(str(key))
        self.page.get_by_label("A witness's key").fill(" ".join(map(str, witnesses)))
        if kept:
            file = {"name": "kept.note", "mimeType": "text/plain", "buffer": kept.encode()}
            self.page.get_by_label("A checkpoint that you kept").set_input_files(file)
        self.page.get_by_label("Bundle or receipt").set_input_files(bundle)
        return self.result()

    def drop(self, files):
        self.page.evaluate(DROP, [[name, list(data)] for name, data in files.items()])

    def result(self):
        ended = self.page.locator("#result:not([data-state=checking], [data-state=waiting])")
        return Result(ended.get_attribute("data-state"), ended.inner_text())


@contextmanager
def opened_verifier(chromium, folder):
    path, problems = folder / FILE_NAME, []
    path.write_bytes(html())
    with chromium.new_context(offline=True, viewport={"width": 1000, "height": 900}) as context:
        context.on(
            "request", lambda asked: asked.url == path.as_uri() or problems.append(asked.url)
        )
        context.on("weberror", lambda error: problems.append(str(error.error)))
        context.on("console", lambda line: problems.append(line.text))
        page = context.new_page()
        page.goto(path.as_uri())
        page.locator("#result[data-state=waiting]").wait_for()
        yield Verifier(page)
    assert problems == []


@contextmanager
def checking_in_a_thread(folder):
    """Yields `Verifier.check`, for tests that keep a transaction open between them.

    In their own thread, Playwright's event loop would make Django open another connection.
    """
    with ThreadPoolExecutor(1) as thread:
        opened = ExitStack()
        try:
            chromium = thread.submit(opened.enter_context, launched()).result()
            page = thread.submit(opened.enter_context, opened_verifier(chromium, folder)).result()
            yield lambda *given: thread.submit(page.check, *given).result()
        finally:
            thread.submit(opened.close).result()
