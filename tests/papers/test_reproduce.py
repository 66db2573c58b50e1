import re
from pathlib import Path

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal
from support import ROOT, cli, shared_file

import mcsim
from mcsim.papers._compare import Studies, compare
from mcsim.papers._paper import paper_names, read_paper

COMMITTED = ROOT / "results" / "papers"


@pytest.fixture(scope="module")
def reproduced(tmp_path_factory):
    folder = tmp_path_factory.mktemp("reproduce")
    outcome = cli("reproduce", f"output={folder}")
    assert outcome.code == 0, outcome.err
    return folder, outcome.out, pd.read_parquet(folder / "comparison.parquet")


@pytest.mark.slow
def test_every_printed_cell_has_a_verdict_and_enough_replications(reproduced):
    _, out, comparison = reproduced
    assert comparison["cell"].nunique() == len(comparison) == 701
    assert comparison["estimate"].notna().all()
    assert (comparison["replications"] >= 10 * comparison["paper_replications"]).all()
    agrees, explained, differs = (
        sum(comparison["verdict"] == v) for v in ("agrees", "explained", "differs")
    )
    assert out.endswith(f"701 cells: {agrees} agree, {explained} explained, {differs} differ\n")
    assert (comparison["evidence"].notna() == (comparison["verdict"] == "explained")).all()


@pytest.mark.slow
def test_cells_that_should_agree_do_up_to_chance(reproduced):
    sound = reproduced[2].query("cell.str.contains('ling/1/|dickey_fuller')")
    assert len(sound) == 100
    assert (sound["z"].abs() < 4).all()


@pytest.mark.slow
def test_the_committed_results_are_todays(reproduced):
    folder, _, comparison = reproduced
    assert_frame_equal(pd.read_parquet(COMMITTED / "comparison.parquet"), comparison, rtol=1e-9)
    figures = [
        sorted(path.relative_to(root) for path in root.rglob("*.png"))
        for root in (COMMITTED, folder)
    ]
    assert figures[0] == figures[1]
    assert (folder / "report.html").read_text("utf-8").count("data:image/png") == len(figures[0])


@pytest.mark.slow
def test_dufour_and_torres_figures_match_a_plain_implementation(reproduced):
    # One subsample and the induced test, from a plain NumPy run, rounded and within 0.003.
    for figure, ar, expected in (
        (1, 0.2, [0.50, 0.43]),
        (2, 0.7, [0.29, 0.37]),
        (3, 0.5, [0.29, 0.38]),
    ):
        summary = mcsim.load(reproduced[0] / "dufour_torres" / f"figure{figure}").summary
        rows = (
            summary[summary["ar"] == ar].set_index("statistic").loc[["two_sided.f1", "two_sided"]]
        )
        assert (abs(rows["estimate"] - expected) < 0.008 + 4 * rows["mcse"]).all()


def test_a_cell_is_explained_only_while_its_evidence_holds():
    paper = read_paper("bercu_portier_vazquez")
    results = {name: mcsim.load(COMMITTED / name) for name in paper.studies}
    assert "explained" in set(compare(paper, Studies(results))["verdict"])
    results["bercu_portier_vazquez/table3_nu1"] = results["bercu_portier_vazquez/table3"]
    assert "explained" not in set(compare(paper, Studies(results))["verdict"])


@pytest.mark.slow
def test_the_report_counts_what_each_variant_breaks(reproduced):
    page = (reproduced[0] / "report.html").read_text("utf-8")
    assert re.search(r"table2_stationary tries this\. It mends \d+ cells, and breaks \d", page)
    comparison = reproduced[2].set_index("cell")
    omega = comparison.loc["ling/2/dar_qmle.omega/sd/phi=1.2;alpha=1;n=200"]
    assert (omega["method"], omega["verdict"]) == ("runs", "differs")


@pytest.mark.slow
def test_the_output_ends_with_a_table_that_fits_and_the_reports_path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "80")
    out = cli("reproduce", "bercu_portier_vazquez", "replications=50", "output=here").out
    lines = out.splitlines()
    assert max(map(len, lines)) <= 80
    assert re.match(r"Bercu, Portier and Vazquez \(2014\) +264 ", lines[-5])
    assert lines[-2] == f"The report: {Path('here', 'report.html')}"
    page = Path("here", "report.html").read_text("utf-8")
    assert re.search(r"Verdicts by paper.*?Vazquez \(2014\).*?264.*?</table>", page, re.DOTALL)


def test_the_shipped_cells_are_those_given():
    given = pd.read_csv(shared_file("papers/printed.csv"), dtype=str).set_index("cell")["printed"]
    shipped = pd.concat(read_paper(name).printed for name in paper_names()).set_index("cell")[
        "printed"
    ]
    assert shipped.to_dict() == given.to_dict()
