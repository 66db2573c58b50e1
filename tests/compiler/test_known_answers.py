import numba
import pytest
from support import run

import mcsim
from mcsim.compiler import _known_answers
from mcsim.compiler._cache import CannotCompile
from mcsim.compiler.tracer import Record

STUDY = {"process": "dar", "n": 20, "statistics": "dickey_fuller", "replications": 10}


@pytest.fixture
def untested(monkeypatch, tmp_path):
    monkeypatch.setattr(_known_answers, "TESTED_NUMBA", ())
    monkeypatch.setattr(_known_answers, "cache_folder", lambda: tmp_path)
    _known_answers.check_numba.cache_clear()
    yield
    _known_answers.check_numba.cache_clear()


@pytest.mark.slow
def test_an_untested_numba_is_checked_only_once(untested, monkeypatch):
    _known_answers.check_numba()
    _known_answers.check_numba.cache_clear()  # As in a new process.
    monkeypatch.setattr(_known_answers, "_fault", lambda: pytest.fail("It was checked again."))
    _known_answers.check_numba()


@pytest.mark.slow
def test_wrong_answers_stop_the_run(untested, monkeypatch, tmp_path):
    computed = _known_answers._run

    def slightly_off(*arguments):
        found, failed = computed(*arguments)
        return found * (1 + 1e-10), failed

    monkeypatch.setattr(_known_answers, "_run", slightly_off)
    with pytest.raises(mcsim.RunError, match=rf"numba {numba.__version__} .*wrong numbers.*pip"):
        run(STUDY)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("error", [ImportError("no populate_array"), CannotCompile("no lowering")])
def test_a_numba_that_cannot_compile_stops_the_run(untested, monkeypatch, error):
    def refuse(*arguments, **options):
        raise error

    monkeypatch.setattr(_known_answers, "entry_point", refuse)
    with pytest.raises(mcsim.RunError, match=f"does not work with numba .*{error}"):
        run(STUDY)


@pytest.mark.slow
def test_an_llvm_that_the_tracer_cannot_use_stops_the_run(untested, monkeypatch):
    def refuse(*arguments):
        raise AttributeError("no add_sroa_pass")

    monkeypatch.setattr(Record, "program", refuse)
    with pytest.raises(mcsim.RunError, match=r"does not work with numba .*no add_sroa_pass"):
        run(STUDY)
