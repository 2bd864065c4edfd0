import pytest
from releases import copied


@pytest.fixture
def files(release, tmp_path, monkeypatch):
    """A copy of a release's files, as the working folder."""
    monkeypatch.chdir(folder := copied(release, tmp_path))
    return folder
