"""The soft time budget. Each loop here ends only by being interrupted."""

import ctypes
import signal

import pytest

from symbolic.judging.budget import OutOfTime, budget, remaining

pytestmark = pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs an interval timer")


def spin():
    for _ in range(10**9):
        pass
    pytest.fail("not interrupted")


def test_an_inner_budget_interrupts_and_the_outer_goes_on():
    with budget(1000):
        with pytest.raises(OutOfTime), budget(0.02):
            spin()
        assert 500 < remaining() < 1000
    assert remaining() == float("inf")
    assert signal.getitimer(signal.ITIMER_VIRTUAL) == (0, 0)


def test_the_outer_budget_still_fires_and_bounds_the_inner():
    with pytest.raises(OutOfTime), budget(0.2):
        with pytest.raises(OutOfTime), budget(0.01):
            spin()
        with pytest.raises(OutOfTime), budget(1000):
            spin()
        spin()


def test_an_interruption_that_a_library_disguises_is_out_of_time():
    class Argument:
        @property
        def _as_parameter_(self):
            spin()

    with pytest.raises(OutOfTime), budget(0.02):
        ctypes.pythonapi.Py_IsInitialized(Argument())
    with pytest.raises(OutOfTime), budget(0.02):
        try:
            spin()
        except OutOfTime:
            raise SystemError("returned a result with an exception set") from None


def test_an_error_within_the_budget_is_itself():
    with pytest.raises(SystemError), budget(1000):
        raise SystemError
