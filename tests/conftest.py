import os
import signal
from unittest import mock

import pytest

import flowspan as fs
from support import EXAMPLES
from support.springs import spring_factory

os.environ["MPLBACKEND"] = "Agg"
# A background job starts with Ctrl-C ignored, and would pass that on to its children.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(autouse=True)
def no_false_bound(request):
    """A release only warns of one, and many tests ignore warnings."""
    if request.node.get_closest_marker("expects_false_bound"):
        yield
        return
    with mock.patch("flowspan._solve.request.warn_of_false_bound") as warning:
        yield
    warning.assert_not_called()


@pytest.fixture
def example():
    return fs.read(EXAMPLES / "paper.json")


@pytest.fixture
def factory():
    return spring_factory()


@pytest.fixture
def hard_shop():
    """No method proves this one quickly."""
    return fs.generate(40, (3, 3, 3), kind="correlated", setups=True, seed=5)


@pytest.fixture(params=["off", "portable", "avx2", "avx512"])
def level(request, monkeypatch):
    monkeypatch.setenv("FLOWSPAN_SIMD", request.param)
    if fs._core.vector_level() != request.param:
        pytest.skip(f"this CPU has no {request.param}")
    return request.param
