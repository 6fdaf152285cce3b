from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def own_folder(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    """Each test works in an empty folder, with the default store there."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("CELLFARM_STORE", raising=False)
