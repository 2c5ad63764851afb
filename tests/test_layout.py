"""Imports run one way, as the contracts in pyproject.toml say."""

from pathlib import Path

from importlinter.cli import lint_imports


def test_imports_run_down_the_floors(monkeypatch):
    monkeypatch.chdir(Path(__file__).parents[1])
    assert lint_imports(no_cache=True) == 0
