import re

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import WALK, cli, run

import mcsim
from mcsim.study._config import load_config
from mcsim.study._study import KEYS, read_study

DAR = {"name": "dar"}


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"replicatons": 5}, ["replicatons = 5", "Did you mean 'replications'"]),
        ({"process": "darr"}, ["process", "'darr'", "Did you mean 'dar'"]),
        ({"process": "white_nose"}, ["Did you mean 'white_noise'"]),
        ({"process": None}, ["process", "needs a name"]),
        ({"process": DAR | {"omega": 0}}, ["process.omega = 0", "above 0"]),
        ({"process": DAR | {"omgea": 1}}, ["process.omgea = 1", "Did you mean 'omega'"]),
        ({"process": DAR | {"alpha": "c / n"}}, ["process.alpha", "'c' is not a number"]),
        ({"process": DAR | {"alpha": "1 / (n - 25)"}}, ["process.alpha", "has no value"]),
        ({"process": DAR | {"alpha": "__import__('os')"}}, ["must be a number or an expression"]),
        ({"innovations": {"name": "student_t", "df": 2}}, ["innovations.df = 2", "above 2"]),
        ({"statistics": ["dickey_fuler"]}, ["Did you mean 'dickey_fuller'"]),
        ({"statistics": ["lm", "lm"]}, ["lm twice"]),
        ({"statistics": [{"name": "lm", "root": 0}]}, ["statistics.lm.root = 0", "one of 1, -1"]),
        ({"statistics": [{"name": "lm", "critical_values": "lng"}]}, ["Did you mean 'ling'"]),
        ({"statistics": "dar_qmle"}, ["measures.rejection needs a test"]),
        ({"grid": {"n": [1]}}, ["n = 1 is too small", "dickey_fuller needs n >= 2"]),
        ({"grid": {"n": [15]}}, ["n = 15 is too small", "covers n = 20 to 5000"]),
        ({"grid": {"n": [30.5]}}, ["grid.n = 30.5", "a whole number"]),
        ({"grid": {"n": [10**8]}}, ["grid.n = 100000000", "to 10000000"]),
        ({"grid": {"phi": [1]}}, ["n is missing"]),
        ({"grid": {"n": [30], "pih": [1, 2]}}, ["grid.pih = 1", "Did you mean 'phi'"]),
        ({"grid": {"n": [30], "alpha": [0, -1]}}, ["grid.alpha = -1", "at least 0"]),
        ({"grid": {"n": [30], "phi": [1, 1.0]}}, ["n=30, phi=1.0 twice"]),
        ({"grid": {"n": []}}, ["grid.n = []"]),
        ({"grid": {"n": range(30, 430), "phi": range(400)}}, ["160,000 cells", "100,000"]),
        ({"measures": {"rejection": [5]}}, ["measures.rejection = 5", "between 0 and 1"]),
        ({"measures": {"rejection": [1e-6]}}, ["no level under 0.0001"]),
        ({"measures": ["power"]}, ["no measure 'power'"]),
        ({"measures": ["size_adjusted_power"]}, ["null_cell"]),
        ({"measures": ["size_adjusted_power"], "null_cell": {"rho": 0}}, ["null_cell.rho"]),
        ({"pairs": [["lm", "df"]]}, ["pairs: 'df'"]),
        ({"replications": 0}, ["replications = 0", "from 1"]),
        ({"seed": -1}, ["seed = -1"]),
        ({"n_jobs": 0}, ["n_jobs = 0"]),
        ({"backend": "thread"}, ["backend = 'thread'", "threads, processes, dask"]),
        ({"code": "nowhere.py"}, ["code: cannot read nowhere.py"]),
    ],
    ids=lambda value: str(value)[:50] * isinstance(value, dict),
)
def test_a_bad_config_is_refused_before_any_work(change, words, tmp_path):
    with pytest.raises(mcsim.ConfigError, match=".*".join(map(re.escape, words))):
        run(WALK | change, output=tmp_path / "out")
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("process: dar\ngrid: {n: [1, 2\nseed: 1", "not valid YAML: line 3"),
        ("process: dar\nprocess: arma", "'process' is given twice"),
        ("grid:\n\tn: [5]", "not tabs"),
        ("", "must hold keys"),
        ("a: " + "[" * 50, "nests deeper"),
        ("a: &a [*a]", "expands past"),
        ("process: ${nothing}", "nothing"),
        ("defaults: [{process: nothing}]", "Could not find 'process/nothing'"),
        ("seed: 2026-01-01", "seed = '2026-01-01'"),
    ],
    ids=range(9),
)
def test_a_broken_file_exits_2_with_one_message(text, words, tmp_path):
    (tmp_path / "study.yaml").write_text(text)
    outcome = cli("run", tmp_path / "study.yaml")
    assert (outcome.code, outcome.out, outcome.err.count("\n")) == (2, "", 1)
    assert words in outcome.err


WORDS = st.sampled_from(["dar", "lm", "n", "phi", "name", "rejection", "1/n", "", "a.b"])
VALUES = st.recursive(
    st.none() | st.booleans() | st.integers(-2, 40) | st.floats() | WORDS,
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(WORDS | st.integers(0, 1), inner, max_size=3)
    ),
    max_leaves=5,
)


@pytest.mark.filterwarnings("ignore::mcsim.McsimWarning")
@pytest.mark.parametrize("key", KEYS)
@given(value=VALUES)
def test_any_value_gives_a_study_or_a_config_error(key, value):
    try:
        outcome = read_study(load_config(WALK | {key: value})).cells
    except mcsim.ConfigError as error:
        outcome = str(error)
    assert outcome


def test_too_little_disk_is_refused_at_once(tmp_path):
    study = WALK | {"grid": {"n": range(30, 130)}, "replications": 1e10}
    with pytest.raises(mcsim.StoreError, match=r"need 16.0 TB.*free"):
        run(study, output=tmp_path)
