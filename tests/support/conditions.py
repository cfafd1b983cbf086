"""What the tests of the boundary conditions share."""

import pytest

from support.program import ROOT

TRACES = pytest.mark.parametrize("traces", ["-traces facet", "-traces continuous"])
# Both kinds of trace, one of them on several ranks.
TRACES_AND_RANKS = pytest.mark.parametrize(("traces", "ranks"), [("-traces facet", 1), ("-traces continuous", 3)])


def mesh(name):
    return f"-mesh '{ROOT / 'tests' / 'conditions' / 'meshes' / name}.geo' -output_interval 0"


def last(run, *names):
    return [run.history[name][-1] for name in names]
