import json
import os
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import settings

pytest_plugins = ["tests.support.hardware"]

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def reference_data():
    """The folder of third-party measured data and format samples."""
    folder = os.environ.get("HIL_REFERENCE_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("third-party data are not in the repository: set HIL_REFERENCE_DATA")
    return Path(folder).resolve()


class Outcome(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def hil(tmp_path, monkeypatch, capsys):
    """Run the command in process, in an empty folder."""
    from hil.cli.main import invoke

    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "160")

    def call(*arguments):
        capsys.readouterr()
        code = invoke([str(argument) for argument in arguments])
        return Outcome(code, *capsys.readouterr())

    return call
