"""The printed cells that are formulas and not simulations: those of Hallin and Puri (1988)."""

from typing import cast

from mcsim.papers._paper import Cell
from mcsim.theory import rank_efficiency, rank_weights
from mcsim.theory._ranks import Density


def closed_form(cell: Cell) -> float:
    if cell["measure"] == "are":
        density = cast(Density, cell["density"])
        return rank_efficiency(cell["statistic"], density, float(cell["rho0"]))
    form = rank_weights([0.8], [0.5], int(cell["pi"]))  # The null of Example 4.4.
    terms = {"ar_square": form[0, 0], "ma_square": form[1, 1], "cross": 2 * form[0, 1]}
    return float(terms[cell["statistic"]])
