"""The draws behind a summary, found through its index without any of the study's code."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from mcsim._errors import ConfigError
from mcsim._files import write_atomically
from mcsim.catalogue._nulls import Null
from mcsim.store import _format
from mcsim.store._sample import CHUNK, Sample
from mcsim.store._store import Store
from mcsim.study._cell import Cell

#: Where the index tabulates each null distribution, for plots.
PROBABILITIES = np.arange(1, 200) / 200


def grid_frame(points: Sequence[Mapping[str, Any]], keys: Sequence[str]) -> pd.DataFrame:
    """A row for each cell. A column that mixes text with numbers becomes text."""
    columns = {}
    for key in keys:
        values = [point[key] for point in points]
        kinds = {type(value) for value in values} - {type(None)}
        is_uniform = kinds <= {int, float} or kinds == {str} or {*map(type, values)} == {bool}
        columns[key] = values if is_uniform else [v if v is None else str(v) for v in values]
    return pd.DataFrame(columns, index=range(len(points)))


def make_index(keys: Sequence[str], totals: Mapping[Cell, int]) -> dict[str, Any]:
    places: dict[int, int] = {}
    nulls: list[dict] = []

    def place(null: Null | None) -> int | None:
        if null is not None and id(null) not in places:
            places[id(null)] = len(nulls)
            nulls.append({"tail": null.tail, "name": null.name, "quantiles": _tabulate(null)})
        return places.get(id(null))

    cells = [
        {
            "values": dict(cell.values),
            "replications": total,
            "outputs": {
                label: {
                    "key": output.key,
                    "row": output.row,
                    "error_row": output.error_row,
                    "truth": output.truth,
                    "null": place(output.null),
                    "null_key": cell.null_cell and cell.null_cell.outputs[label].key,
                }
                for label, output in cell.outputs.items()
            },
        }
        for cell, total in totals.items()
    ]
    return _format.stamped(keys=list(keys), cells=cells, nulls=nulls)


def _tabulate(null: Null) -> list[float] | None:
    try:
        return np.asarray(null.distribution.ppf(PROBABILITIES), float).tolist()
    except (AttributeError, ConfigError):  # No distribution, or one that stops short of a level.
        return None


@dataclass(frozen=True, eq=False)
class Draws:
    store: Store
    index: Mapping[str, Any]

    @classmethod
    def open(cls, folder: Path) -> "Draws":
        return cls(Store(folder / _format.PARTS), _format.read_json(folder / _format.INDEX))

    @property
    def grid(self) -> pd.DataFrame:
        return grid_frame([cell["values"] for cell in self.index["cells"]], self.index["keys"])

    def samples(self, position: int) -> dict[str, Sample]:
        """Each output of a cell, and under `LABEL_se` its standard error."""
        cell = self.index["cells"][position]
        return {
            label + suffix: self.store.sample(output["key"], output[row], cell["replications"])
            for label, output in cell["outputs"].items()
            for row, suffix in (("row", ""), ("error_row", "_se"))
            if output[row] is not None
        }

    def tables(self, positions: Sequence[int]) -> Iterator[pa.Table]:
        grid = pa.Table.from_pandas(self.grid, preserve_index=False)
        # A parameter such as an order can give cells different outputs.
        labels = dict.fromkeys(label for at in positions for label in self.samples(at))
        for position in positions:
            samples, total = self.samples(position), self.index["cells"][position]["replications"]
            for start in range(0, total, CHUNK // 4):
                stop = min(start + CHUNK // 4, total)
                columns = {
                    key: pa.repeat(grid[key][position], stop - start) for key in grid.column_names
                }
                columns["replication"] = np.arange(start, stop)
                for label in labels:
                    values = samples[label].read(start, stop) if label in samples else None
                    name = f"{label}_value" if label in columns else label
                    columns[name] = (
                        pa.nulls(stop - start, pa.float64()) if values is None else values
                    )
                yield pa.table(columns)

    def write(self, path: Path, about: dict[str, Any]) -> None:
        tables = self.tables(range(len(self.index["cells"])))
        first = _format.with_about(next(tables), about)
        with (
            write_atomically(path) as file,
            pq.ParquetWriter(file, first.schema, use_dictionary=self.index["keys"]) as writer,
        ):
            writer.write_table(first)
            for table in tables:
                writer.write_table(table)

    def failures(self) -> pd.DataFrame:
        found = [
            (position, label, *failure)
            for position, cell in enumerate(self.index["cells"])
            for label, output in cell["outputs"].items()
            if output["row"] == 0
            for failure in self.store.failures(output["key"], cell["replications"])
        ]
        frame = pd.DataFrame(found, columns=["at", "statistic", "replication", "message"])
        cells = self.grid.iloc[frame.pop("at")].reset_index(drop=True)
        return pd.concat([cells, frame], axis=1)
