"""Says what limits a finished run: undefined replications, failures and missed precision."""

from collections.abc import Mapping

from mcsim._errors import RunError
from mcsim._messages import warn
from mcsim.measures._precision import shortfall
from mcsim.measures._summarise import MOST_LOST, Row
from mcsim.store._store import Store
from mcsim.study._cell import Cell, describe
from mcsim.study._study import Study


def diagnose(
    study: Study, rows: Mapping[Cell, list[Row]], totals: Mapping[Cell, int], store: Store
) -> None:
    _warn_of_undefined(rows)
    if short := [cell for cell in rows if shortfall(rows[cell], study.design) > 1]:
        warn(
            f"{_cells(len(short))} reached the cap of {study.design.replications:,} replications "
            f"before target_mcse = {study.design.target_mcse:g}, first {describe(short[0].values)}."
        )
    told = set()
    for cell, total in totals.items():
        for key, statistic in cell.statistics.items():
            failures = store.failures(key, total)
            if not failures:
                continue
            (index, message), place = failures[0], describe(cell.values)
            if len(failures) == total:
                raise RunError(
                    f"All {total:,} replications of {statistic.name} failed at {place}. "
                    f"The first gave {message}"
                )
            if statistic.name not in told:
                told.add(statistic.name)
                warn(
                    f"{len(failures):,} of {total:,} replications of {statistic.name} failed at "
                    f"{place}, and count as undefined. Replication {index} gave {message}"
                )


def _cells(count: int) -> str:
    return f"{count:,} cell{'s' * (count != 1)}"


def _warn_of_undefined(rows: Mapping[Cell, list[Row]]) -> None:
    affected: dict[tuple[str, bool], dict[Cell, Row]] = {}
    for cell, found in rows.items():
        for row in found:
            if row.undefined and row.statistic in cell.outputs:
                withheld = row.lost > MOST_LOST * row.replications
                affected.setdefault((cell.outputs[row.statistic].statistic.name, withheld), {})[
                    cell
                ] = row
    for (name, withheld), cells in affected.items():
        cell, row = max(cells.items(), key=lambda item: item[1].undefined / item[1].replications)
        worst = f"{row.undefined:,} of {row.replications:,} at {describe(cell.values)}"
        if withheld:
            warn(
                f"Overflow or rounding destroyed {name} in {_cells(len(cells))} (undefined: "
                f"{worst}), so its measures there are NaN. Are the series explosive or constant?"
            )
        else:
            warn(f"{name} has undefined replications in {_cells(len(cells))}, at most {worst}.")
