import json
from typing import NamedTuple

import pytest

from feyngraph.cli import main


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    """Runs a command line in this process, in an empty folder. Only its first argument is split into words."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("FEYNGRAPH_TRACEBACK", raising=False)

    def run(line, *words):
        status = main([*line.split(), *map(str, words)])
        return Outcome(status, *capsys.readouterr())

    return run
