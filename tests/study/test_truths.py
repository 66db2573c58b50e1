import warnings

import pytest

import mcsim
from mcsim.study._config import load_config
from mcsim.study._study import read_study

pytestmark = pytest.mark.usefixtures("as_a_user")
GARCH = {"process": {"name": "dar", "phi": 0.5}, "innovations": "garch", "n": 20}


def truths(statistic, study=GARCH, **keys):
    cells = read_study(load_config(study, statistics=statistic, **keys)).cells
    return [output.truth for cell in cells for output in cell.outputs.values()]


def estimator(**facts):
    return mcsim.estimator(lambda y: 0.0, name="guess", **facts)


@pytest.fixture(autouse=True)
def no_unexpected_warning():
    with warnings.catch_warnings(action="error", category=mcsim.McsimWarning):
        yield


@pytest.mark.parametrize(
    ("truth", "expected"),
    [
        (2.5, 2.5),
        ("phi", 0.5),
        ("beta", 0.85),
        ("process.alpha", 0.0),
        ("innovations.alpha", 0.1),
        ("innovations.alpha + beta", 0.95),
    ],
)
def test_a_truth_reads_the_process_and_the_law(truth, expected):
    assert truths(estimator(truth=truth)) == pytest.approx([expected])
    assert truths({"name": estimator(), "truth": truth}) == pytest.approx([expected])
    assert truths(mcsim.interval(lambda y: (0, 1), name="ends", truth=truth)) == [
        pytest.approx(expected)
    ]


def test_a_truth_follows_the_grid():
    kurtosis = estimator(truth=lambda df: 6 / (df - 4))
    assert truths(kurtosis, innovations="student_t", grid={"df": [5, 10]}) == [6.0, 1.0]


def test_an_output_finds_the_parameter_of_its_name():
    assert truths(estimator(outputs=["phi", "beta", "other"])) == [0.5, 0.85, None]


@pytest.mark.parametrize(
    "statistic",
    [
        lambda: estimator(outputs="alpha"),
        lambda: estimator(truth="alpha"),
        lambda: estimator(truth=lambda alpha: alpha),
        lambda: {"name": estimator(), "truth": "2 * alpha"},
    ],
)
def test_an_ambiguous_truth_is_flagged_once(statistic):
    with pytest.warns(mcsim.McsimWarning, match=r"ambiguous.*innovations\.alpha") as caught:
        assert truths(statistic(), grid={"phi": [0.1, 0.2]}) == [0.0, 0.0]
    assert len(caught) == 1


def test_equal_values_are_not_ambiguous():
    assert truths(estimator(truth="alpha"), grid={"alpha": [0.1]}) == [0.1]


def test_a_builtin_never_takes_the_laws_parameter():
    assert truths("dar_qmle")[:3] == [0.5, 1.0, 0.0]
    assert truths("dar_qmle", process="arma")[:3] == [None, None, None]


def test_a_config_that_names_an_unknown_parameter_is_refused():
    with pytest.raises(mcsim.ConfigError, match=r"Did you mean 'innovations\.beta'"):
        truths({"name": estimator(), "truth": "innovations.bta"})


def test_a_cell_that_has_no_truth_does_not_vanish_unannounced():
    study = {"n": 5, "statistics": estimator(truth="phi"), "measures": "bias", "compile": False}
    words = r"guess \(in some cells, first process=arma\).*give it `truth`"
    with pytest.warns(mcsim.McsimWarning, match=words):
        result = mcsim.run(study, grid={"process": ["dar", "arma"]}, replications=20, n_jobs=1)
    assert result.summary[["process", "truth"]].to_numpy().tolist() == [["dar", 1.0]]
    assert "Left out of some cells, where no measure applies: guess." in result.table().notes
