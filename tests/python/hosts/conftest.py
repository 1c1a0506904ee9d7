import sys
from pathlib import Path

import pytest

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    """The hosts' own tests write files."""
    monkeypatch.chdir(tmp_path)
