"""The documentation's code runs, its links lead somewhere, and it leaves no name out."""

import re
import shlex
import shutil

import numpy as np
import pytest
import scipy.stats
from support import ROOT, cli

import mcsim
from mcsim.catalogue._registry import builtins
from mcsim.measures._registry import BUILTIN as MEASURES
from mcsim.study._study import KEYS

DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", ROOT / "results/README.md", *sorted(DOCS.glob("*.md"))]
_FENCE = re.compile(r"^```.*?^```", re.DOTALL | re.MULTILINE)


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)


def prose(page):
    return _FENCE.sub("", page.read_text("utf-8"))


def follow(page, *overrides, skipped=()):
    """Runs a page's commands, finds the output that it shows, and then runs its Python."""
    out = ""
    for command in "".join(blocks(page, "sh")).splitlines():
        words = shlex.split(command, comments=True)[1:]
        outcome = cli(*words, *(overrides if words[0] == "run" else ()))
        assert outcome.code == 0, outcome.err
        out += outcome.out
    for shown in blocks(page, "(?:text|latex)"):
        assert shown in out
    namespace = {"__name__": "__main__"}
    for code in blocks(page, "python"):
        if code not in skipped:
            exec(code, namespace)
    return namespace


@pytest.mark.slow
def test_the_tutorial(as_a_user):
    shutil.copytree(DOCS / "tutorial", as_a_user, dirs_exist_ok=True)
    files = [path.read_text("utf-8") for path in (DOCS / "tutorial").glob("*.*")]
    assert set(files) <= set(blocks("docs/tutorial.md", "(?:python|yaml)"))
    follow("docs/tutorial.md", skipped=files)
    assert (as_a_user / "power.pdf").exists()


@pytest.mark.slow
def test_the_page_on_tables_and_figures(as_a_user):
    assert follow("docs/reports.md", "replications=500")["frame"].shape == (7, 4)
    assert (as_a_user / "my_run/report/discrepancy.pdf").exists()


@pytest.mark.slow
def test_the_page_on_critical_values(as_a_user):
    assert follow("docs/critical-values.md")["surface"].sizes == (25, 50, 100, 250)


def test_the_statistic_that_the_manual_adds(as_a_user):
    added = follow("docs/extending.md")["jarque_bera"]
    y = np.random.default_rng(1).exponential(size=100)
    assert added(y) == pytest.approx(scipy.stats.jarque_bera(y).statistic)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::mcsim.McsimWarning")
@pytest.mark.parametrize("page", ["README.md", "docs/own-code.md", "docs/own-series.md"])
def test_python_examples_run(page, as_a_user):
    namespace = {"__name__": "__main__"}
    for code in blocks(page, "python"):
        exec(code, namespace)
    assert "result" in namespace


def test_the_readmes_study_runs(tmp_path):
    (tmp_path / "study.yaml").write_text(blocks("README.md", "yaml")[0], "utf-8")
    assert len(mcsim.run(tmp_path / "study.yaml", replications=100).summary) > 1


def undocumented(names, text):
    """A name counts only if it opens a piece of code and ends there: `lm_demeaned` is not `lm`."""
    return [name for name in names if not re.search(rf"`(mcsim\.[a-z]+\.)?{name}[`(:=]", text)]


def test_a_longer_name_does_not_document_a_shorter_one():
    assert undocumented(["lm", "dar", "seed"], "`lm_demeaned`, `dar` and `seed: 1`") == ["lm"]


def test_every_name_and_key_is_documented():
    text = "".join(prose(page) for page in DOCS.glob("*.md"))
    kinds = "process", "law", "statistic", "bootstrap"
    names = [name for kind in kinds for name in builtins(kind)]
    assert undocumented([*names, *mcsim.theory.__all__, *KEYS, *MEASURES], text) == []


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_links_lead_somewhere(page):
    broken = []
    for link in re.findall(r"\]\(([^)\s]+)\)", re.sub(r"`[^`]*`|\$[^$\n]*\$", "", prose(page))):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        is_found = target.exists() and (not anchor or anchor in anchors(target))
        if not is_found and "://" not in link:
            broken.append(link)
    assert broken == []


def test_pages_that_the_code_cites_exist():
    folders = "mcsim", "benchmarks", "experiments", "configs"
    files = [file for folder in folders for file in (ROOT / folder).rglob("*.*")]
    texts = [file.read_text("utf-8") for file in files if file.suffix in (".py", ".yaml", ".sh")]
    cited = {name for text in texts for name in re.findall(r"docs/[\w/-]+\.md", text)}
    assert cited
    assert [name for name in cited if not (ROOT / name).exists()] == []


def test_the_gallery_has_every_example():
    names = {file.stem for file in (ROOT / "configs/study/examples").glob("*.yaml")}
    shown = set(re.findall(r"\(gallery/(\w+)\.png\)", prose(DOCS / "gallery.md")))
    assert shown == names, "Run `make gallery`."
