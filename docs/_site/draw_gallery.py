"""Runs the example studies, and writes docs/gallery.md, its figures and the README's figure.

Name some studies, as in `python docs/_site/draw_gallery.py stambaugh`, to redraw only theirs.
"""

import sys
from pathlib import Path

import yaml
from matplotlib.figure import Figure

import mcsim

DOCS = Path(__file__).parents[1]
EXAMPLES = DOCS.parent / "configs" / "study" / "examples"
#: The options of Result.plot, for the studies whose default plot is not their best.
PLOTS: dict[str, dict] = {
    "lag_order": {"lines": "n"},
    "lm_size": {"where": {"level": 0.05}},
    "stambaugh": {"lines": "rho"},
}
OPENING = """\
# Gallery

Each of these studies ships with mcsim. Run one by its name, or copy its files to start your own.
The figures are those of `result.plot()`, and `make gallery` redraws them. The works that are cited
are in the [references](references.md).
"""


def save(figure: Figure, name: str) -> None:
    figure.savefig(DOCS / "gallery" / f"{name}.png", dpi=170, metadata={"Software": None})


def entry(file: Path) -> str:
    study = yaml.safe_load(file.read_text("utf-8"))
    blocks = [f"## {study['title']}", study.get("description", "").strip()]
    blocks.append(f"![{study['title']}](gallery/{file.stem}.png)")
    blocks.append(f"```sh\nmcsim run examples/{file.stem}\n```")
    include = "```{{literalinclude}} ../configs/study/examples/{}\n:language: {}\n```"
    blocks.append(include.format(file.name, "yaml"))
    if "code" in study:
        blocks.append(include.format(study["code"], "python"))
    return "\n\n".join(filter(None, blocks)) + "\n"


def readme_figure() -> Figure:
    """The study on the README's first screen, with more points on each curve."""
    study = {
        "process": {"name": "dar", "phi": "1 + c / n"},
        "grid": {"n": [100, 250], "c": list(range(0, -21, -2))},
        "statistics": ["lm", "dickey_fuller"],
        "replications": 100_000,
    }
    figure = mcsim.run(study).plot(
        title="How often do two tests reject a unit root at the 5% level?"
    )
    figure.axes[0].set_ylabel("Share of 100,000 samples")
    for panel in figure.axes:
        panel.set_xlabel("$c$, where the true root is $1 + c/n$", math_fontfamily="stix")
        arrow = {"arrowstyle": "->", "linewidth": 0.6, "shrinkB": 4}
        text = {"family": "STIXGeneral", "size": 9, "ha": "center", "arrowprops": arrow}
        panel.annotate(
            "The null is true here,\nso this is the size", (0, 0.05), (-14, 0.16), **text
        )
    return figure


def main(names: list[str]) -> None:
    files = sorted(EXAMPLES.glob("*.yaml"))
    (DOCS / "gallery.md").write_text("\n".join([OPENING, *map(entry, files)]), "utf-8")
    for name in names or [*(file.stem for file in files), "readme"]:
        if name == "readme":
            save(readme_figure(), name)
        else:
            save(mcsim.run(f"examples/{name}").plot(**PLOTS.get(name, {})), name)


if __name__ == "__main__":
    main(sys.argv[1:])
