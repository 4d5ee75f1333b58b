import pytest

from sfc_ledger._cli.main import main


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Runs `sfc-ledger solve` in a new folder, with `model` saved as m.toml. Gives the status and what is printed."""
    monkeypatch.chdir(tmp_path)

    def command(words, model=None):
        if model is not None:
            (tmp_path / "m.toml").write_bytes(model if isinstance(model, bytes) else model.encode())
        status = main(["solve", *words.split()])
        return status, "".join(capsys.readouterr())

    return command
