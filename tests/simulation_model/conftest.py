import signal
from types import SimpleNamespace

import pytest

from simulation.cli import main


@pytest.fixture
def sim(capsys, tmp_path, monkeypatch):
    """`sfc-sim` in this process, which spares a second of imports, and in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def call(*words):
        handler = signal.getsignal(signal.SIGINT)
        try:
            status = main(list(map(str, words)))
        except SystemExit as exit:
            status = exit.code
        assert signal.getsignal(signal.SIGINT) is handler
        return SimpleNamespace(returncode=status, **dict(zip(("stdout", "stderr"), capsys.readouterr(), strict=True)))

    return call
