import numpy as np
import pytest

from epimend.base import kernel_compiler
from epimend.base.accelerate import inline, kernel, subroutine


def build():
    @inline
    def scaled(value, factor):
        return value * factor

    @subroutine
    def both(value):
        return scaled(value, 2) + scaled(value, 3)

    @kernel
    def total(values):
        found = 0
        for k in range(len(values)):
            found += both(values[k]) + scaled(values[k], 5)
        return found

    return total, scaled


@pytest.fixture(autouse=True)
def _no_saved_code(monkeypatch, tmp_path):
    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path))


@pytest.mark.skipif(not kernel_compiler.IS_TESTED, reason="this numba gets the usual compiler")
def test_a_helper_compiles_once_whatever_constants_it_is_given():
    total, scaled = build()
    assert total(np.arange(5)) == 100
    assert len(scaled.signatures) == 1


def test_an_untested_numba_gives_the_same_answer(monkeypatch):
    monkeypatch.setattr(kernel_compiler, "IS_TESTED", False)
    assert build()[0](np.arange(5)) == 100
