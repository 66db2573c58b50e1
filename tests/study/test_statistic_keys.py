"""`column`, `bootstrap` and an interval's level, from the config to the cell."""

from typing import Literal

import pytest

import mcsim
from mcsim.study._config import load_config
from mcsim.study._study import read_study

WALKS = {"process": {"name": "random_walks", "k": 3}, "n": 30}
pytestmark = [
    pytest.mark.usefixtures("as_a_user"),
    pytest.mark.filterwarnings("ignore:.*does not impose the null"),
]


def outputs(study=WALKS, **keys):
    return [cell.outputs for cell in read_study(load_config(study, **keys)).cells]


def several():
    return mcsim.estimator(lambda y: y[0, 1], name="several", columns="several")


@pytest.mark.parametrize(
    ("statistic", "message"),
    [
        ("lm", r"lm takes one series, and random_walks has 3.*column: 0"),
        ({"name": "lm", "column": 3}, "3 columns, numbered 0 to 2"),
        ({"name": "lm", "column": -1}, "at least 0"),
        ({"name": "lm", "column": "first"}, "statistics.lm.column"),
        ({"name": "lm", "column": [0, 1]}, "takes one series"),
        ({"name": "lm", "column": 0, "bootstrap": "wlid"}, "Did you mean 'wild'"),
        ({"name": "lm", "column": 0, "bootstrap": True}, "there is no bootstrap True"),
        ({"name": "lm", "column": 0, "bootstrap": {"draws": 9}}, "needs a name"),
        ({"name": "lm", "column": 0, "bootstrap": {"name": "iid", "draws": 0}}, "warp, or a whole"),
        ({"name": "lm", "column": 0, "bootstrap": {"name": "iid", "draw": 9}}, "mean 'draws'"),
        ({"name": "lm", "colum": 0}, "mean 'column'"),
        ({"name": "lm", "column": 0, "bootstrap": "iid", "critical_values": "ling"}, "drop one"),
        ({"name": "dar_qmle", "column": 0, "bootstrap": "iid"}, "an estimator, not a test"),
    ],
)
def test_refusals(statistic, message):
    with pytest.raises(mcsim.ConfigError, match=message):
        outputs(statistics=statistic)


def test_a_statistic_of_several_series_refuses_one():
    with pytest.raises(mcsim.ConfigError, match="at least two series, and arma has 1"):
        outputs(process="arma", statistics=several())


def test_a_bare_key_reaches_the_statistics_that_it_suits():
    grid = {"column": [0, 2], "bootstrap": ["none", "wild"]}
    cells = outputs(statistics=["lm", "dar_qmle", several()], grid=grid)
    assert [cell["lm"].statistic.column for cell in cells] == [0, 0, 2, 2]
    assert [cell["lm"].p_row for cell in cells] == [None, 1, None, 1]
    assert len({cell["lm"].key for cell in cells}) == 4
    assert len({cell["dar_qmle.phi"].key for cell in cells}) == 2
    assert len({cell["several"].key for cell in cells}) == 1


def test_a_bootstraps_options_can_be_swept():
    statistic = {"name": "lm", "column": 0, "bootstrap": {"name": "block", "length": "n / 10"}}
    cells = outputs(statistics=statistic, grid={"n": [30, 50], "lm.bootstrap.draws": [9, "warp"]})
    found = [cell["lm"].statistic.bootstrap for cell in cells]
    assert [(b.scheme.options["length"], b.draws) for b in found] == [
        (3, 9),
        (3, "warp"),
        (5, 9),
        (5, "warp"),
    ]


def test_a_users_parameter_wins_over_a_key():
    own = mcsim.statistic(lambda y, column=0, bootstrap=1: y[0, column], name="own")
    [cell] = outputs(statistics={"name": own, "column": 2, "bootstrap": 50})
    statistic = cell["own"].statistic
    assert statistic.options == {"column": 2, "bootstrap": 50}
    assert (statistic.column, statistic.columns, statistic.bootstrap) == (None, 3, None)


def test_column_0_of_one_series_changes_no_key():
    [cell] = outputs(process="dar", statistics=["lm", {"name": "lm", "column": 0, "label": "same"}])
    assert cell["lm"].key == cell["same"].key


def test_an_option_may_be_a_number_or_a_word():
    @mcsim.estimator
    def chooses(y, lags: int | Literal["aic", "bic"] = "aic"):
        return 0.0

    cells = outputs(statistics=chooses, grid={"lags": [2, "bic", "n / 10"]})
    assert [cell["chooses"].statistic.options["lags"] for cell in cells] == [2, "bic", 3]
    with pytest.raises(mcsim.ConfigError, match="a whole number, or one of aic, bic"):
        outputs(statistics={"name": chooses, "lags": "hqic"})


@pytest.mark.parametrize(
    ("options", "measures", "levels"),
    [
        ({}, "coverage", [0.8]),
        ({}, {"coverage": [0.9, 0.99], "length": [0.5]}, [0.9, 0.99, 0.5]),
        ({"level": 0.7}, "coverage", [0.7]),
    ],
)
def test_an_interval_is_computed_at_each_level(options, measures, levels):
    ends = mcsim.interval(lambda y, level=0.8: (-level, level), name="ends", truth=0)
    [cell] = outputs(statistics={"name": ends, **options}, measures=measures)
    found = [cell["ends"], *cell["ends"].other_levels]
    assert [each.statistic.options["level"] for each in found] == levels
    assert len({each.key for each in found}) == len(levels)


def test_a_replay_has_the_interval_at_the_level_of_the_run():
    ends = mcsim.interval(lambda y, level=0.8: (-level, level), name="ends", truth=0)
    config = load_config(WALKS, statistics=ends, measures={"coverage": [0.9]})
    run, replayed = (read_study(config, measured=each).cells[0] for each in (True, False))
    assert replayed.outputs["ends"].key == run.outputs["ends"].key
