import signal
import subprocess
from types import SimpleNamespace

import pytest

from piola_mesh.command import main
from support.program import EXECUTABLE, split


@pytest.fixture
def piola_mesh(tmp_path):
    """`piola_mesh(*arguments, status=0)` runs the built program in `tmp_path`, and returns the CompletedProcess."""

    def run(*arguments, status=0):
        words = [EXECUTABLE.with_name("piola-mesh"), *split(arguments)]
        done = subprocess.run(words, cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == status, done.stdout + done.stderr
        assert len(done.stderr.splitlines()) == (status != 0), done.stderr
        return done

    return run


@pytest.fixture
def convert(tmp_path, monkeypatch, capfd):
    """The same within this process, which saves the imports, and with `-o out.msh`. A failure must leave no file."""
    monkeypatch.chdir(tmp_path)
    handler = signal.getsignal(signal.SIGTERM)

    def run(*arguments, status=0):
        before = set(tmp_path.iterdir())
        capfd.readouterr()
        returned = main(["-o", "out.msh", *split(arguments)])
        stdout, stderr = capfd.readouterr()
        assert returned == status, stdout + stderr
        assert len(stderr.splitlines()) == (status != 0), stderr
        assert status == 0 or set(tmp_path.iterdir()) == before
        return SimpleNamespace(stdout=stdout, stderr=stderr)

    yield run
    signal.signal(signal.SIGTERM, handler)
