import pytest

from tests.faults import upgrade


@pytest.fixture(scope="session")
def released_code(tmp_path_factory):
    """A folder with the release's packages, taken from this project's history."""
    if (archive := upgrade.released_code()) is None:
        pytest.skip(f"commit {upgrade.RELEASE} is not in this checkout's history")
    folder = tmp_path_factory.mktemp("released-code")
    archive.extractall(folder)
    return folder
