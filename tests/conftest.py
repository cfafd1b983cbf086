import pytest

from support.program import ROOT, Program


@pytest.fixture
def piola(tmp_path):
    """`piola(*arguments, ranks=1, status=0)` runs the program in `tmp_path` and returns a `Run`."""
    return Program(tmp_path)


@pytest.fixture(scope="session")
def root():
    """The top of the source tree."""
    return ROOT
