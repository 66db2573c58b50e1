import math

import numpy as np
import pytest

import mcsim
from mcsim.catalogue._registry import builtins
from mcsim.study._config import load_config
from mcsim.study._study import read_study

pytestmark = pytest.mark.usefixtures("as_a_user")
QUIET = {"progress": False, "n_jobs": 1}


def nulls(label, **keys):
    return [cell.outputs[label].simulated for cell in read_study(load_config(keys)).cells]


def simulated(name, **options):
    return {"name": name, "critical_values": "simulated", **options}


def test_cells_share_a_null_of_their_own_length_and_options():
    grid = {"n": [30, 60], "rho0": [0.0, 0.5], "phi": [0.1, 0.9]}
    cells = nulls("wilcoxon", process="dar", statistics=simulated("wilcoxon"), grid=grid)
    assert [cell.source.length for cell in cells] == [31] * 4 + [61] * 4
    assert [cell.source.process.options["ar"][0] for cell in cells] == [0, 0, 0.5, 0.5] * 2
    assert len({cell.outputs["wilcoxon"].key for cell in cells}) == 4


@pytest.mark.parametrize("common", [False, True])
def test_the_null_has_streams_of_its_own(common):
    keys = {"process": "dar", "n": 30, "statistics": simulated("lm")}
    found = set()
    for seed in (0, 1):
        [cell] = read_study(load_config(keys, seed=seed, common_random_numbers=common)).cells
        null = cell.outputs["lm"].simulated
        assert null.source.parameters == cell.source.parameters
        found |= {cell.source.key, null.source.key}
    assert len(found) == 4


def test_every_way_to_name_a_null_process():
    @mcsim.process
    def summed(noise):
        return np.cumsum(noise)

    forms = {
        "dar": "random_walk",
        "arma": lambda order: {"name": "arma", "ar": [0.1] * order},
        "summed": summed,
        "ar1_ar1": {"process": "ar1_ar1", "innovations": "laplace"},
    }
    for name, form in forms.items():
        own = mcsim.statistic(lambda y, order=2: y[-1], name="last", null_process=form)
        [cell] = nulls("last", process="arma", n=20, statistics=own)
        assert (cell.source.process.name, cell.source.length) == (name, 20)
    assert cell.source.law.name == "laplace"


def test_a_null_process_takes_expressions_and_a_break():
    process = {"name": "dar", "phi": "1 - 5 / n", "break_at": 0.5, "break_sd": 2}
    own = mcsim.statistic(lambda y: y[-1], name="last", null_process=process)
    [cell] = nulls("last", process="dar", n=20, statistics=own)
    assert (cell.source.process.options["phi"], cell.source.variance_break) == (0.75, (0.5, 2))


def test_a_users_process_does_not_change_a_builtins_null():
    with pytest.warns(mcsim.McsimWarning, match="hides the built-in"):
        mcsim.process(lambda noise, ar=0.0, ma=0.0: noise**2, name="arma")
    [cell] = nulls("wilcoxon", process="dar", n=20, statistics=simulated("wilcoxon"))
    assert cell.source.process.definition.builtin


def test_a_null_process_of_another_shape_is_refused():
    own = mcsim.statistic(lambda y: y.sum(), name="total", null_process="white_noise")
    with pytest.raises(mcsim.ConfigError, match=r"sees 2 series, but its null process .* gives 1"):
        nulls("total", process="random_walks", n=20, statistics=own)


@pytest.mark.parametrize("name", [name for name, d in builtins("statistic").items() if d.tail])
def test_a_builtin_has_a_null_process_unless_its_null_leaves_a_root_open(name):
    process = {"engle_granger": "random_walks", "johansen": "random_walks"}.get(name, "arma")
    if name.startswith("tracking"):
        process = "arx_tracking"
    options = {"dar_wald": {"phi0": 0.5, "alpha0": 0.2}, "two_sided_order": {"order0": 0}}
    study = {"process": process, "n": 50, "statistics": simulated(name, **options.get(name, {}))}
    if name == "durbin_h" or name.startswith("bercu_proia"):
        with pytest.raises(mcsim.ConfigError, match=r"leaves parameters open.*size_adjusted_power"):
            nulls(name, **study)
    else:
        [cell] = nulls(name, **study)
        assert cell.source.length == cell.outputs[name].statistic.n


def test_a_test_without_a_null_process_is_refused():
    own = mcsim.statistic(lambda y: y[0], name="bare")
    with pytest.raises(mcsim.ConfigError, match="bare has no null process"):
        nulls("bare", process="arma", n=20, statistics=simulated(own))


@pytest.mark.slow
def test_a_users_test_has_the_power_that_theory_gives():
    @mcsim.process
    def shifted(noise, mean=0.0):
        return noise + mean

    @mcsim.statistic(null_process="white_noise")
    def average(y):
        return y.sum() / len(y)

    study = {"process": shifted, "n": 4, "statistics": average, "grid": {"mean": [0.0, 1.0]}}
    summary = mcsim.run(study, replications=4000, compile=False, **QUIET).summary
    exact = [0.05, 0.5 * math.erfc((1.6448536 - 2) / math.sqrt(2))]
    assert (abs(summary.estimate - exact) < 4 * summary.mcse).all()


@pytest.mark.slow
def test_it_restores_the_size_of_a_weighted_rank_test():
    asymptotic = {"name": "van_der_waerden", "rho0": 0.9, "label": "asymptotic"}
    statistics = [asymptotic, simulated("van_der_waerden", rho0=0.9)]
    study = {"process": {"name": "arma", "ar": [0.9]}, "n": 25, "statistics": statistics}
    poor, exact = mcsim.run(study, replications=40_000, **QUIET).summary.itertuples()
    assert poor.estimate < 0.005
    assert abs(exact.estimate - 0.05) < 4 * exact.mcse
