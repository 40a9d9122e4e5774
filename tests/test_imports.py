"""The contracts in pyproject.toml hold."""

from conftest import ROOT
from importlinter.cli import lint_imports


def test_imports_point_one_way(monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    assert lint_imports(no_cache=True) == 0, capsys.readouterr().out
