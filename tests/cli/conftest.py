import pytest
from helpers import THREE, random_problem


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "three.qubo").write_text(THREE)


@pytest.fixture
def medium(tmp_path):
    """A problem that presolve cannot finish, saved as medium.qubo."""
    text = random_problem(90, 0.3)
    (tmp_path / "medium.qubo").write_text(text)
    return text
