"""The draws behind a summary, found through its index without any of the study's code."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import xxhash

from mcsim._errors import ConfigError, StoreError
from mcsim._files import write_atomically
from mcsim.catalogue._nulls import Null
from mcsim.store import _format
from mcsim.store._format import About
from mcsim.store._readers import Failures
from mcsim.store._sample import CHUNK, Sample
from mcsim.store._store import Store
from mcsim.store._tally import MOST_MESSAGES
from mcsim.study._cell import Cell, Output
from mcsim.study._study import Study

#: Where the index tabulates each null distribution, for plots.
PROBABILITIES = np.arange(1, 200) / 200
#: A statistic's key, one of its rows, a number of replications and their checksum.
Column = tuple[str, int, int, str]
#: The ending of a column of draws.parquet, by the entry of the index that gives its row.
SUFFIXES = {
    "row": "",
    "error_row": "_se",
    "high_row": "_high",
    "p_row": "_p_value",
    "undefined_row": "_undefined",
    "resampled_row": "_resampled",
}


def grid_frame(points: Sequence[Mapping[str, object]], keys: Sequence[str]) -> pd.DataFrame:
    """A row for each cell. A column that mixes text with numbers becomes text."""
    columns = {}
    for key in keys:
        values = [point[key] for point in points]
        kinds = {type(value) for value in values} - {type(None)}
        is_uniform = kinds <= {int, float} or kinds == {str} or {*map(type, values)} == {bool}
        columns[key] = values if is_uniform else [v if v is None else str(v) for v in values]
    return pd.DataFrame(columns, index=range(len(points)))


def make_index(
    study: Study, totals: Mapping[Cell, int], failures: Mapping[Cell, Mapping[str, Failures]]
) -> About:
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
                    "high_row": output.high_row,
                    "p_row": output.p_row,
                    "undefined_row": output.undefined_row,
                    "resampled_row": output.resampled_row,
                    "truth": output.truth,
                    "null": place(output.null),
                    "null_key": _null_key(cell, label),
                }
                for label, output in _outputs(cell)
            },
            "failures": {
                key: {"count": found.total, "first": found.listed[:MOST_MESSAGES]}
                for key, found in failures[cell].items()
            },
        }
        for cell, total in totals.items()
    ]
    return _format.stamped(keys=study.keys, store=study.design.store, cells=cells, nulls=nulls)


def _outputs(cell: Cell) -> Iterator[tuple[str, Output]]:
    for label, output in cell.outputs.items():
        yield label, output
        yield from ((f"{label}({each.level:g})", each) for each in output.other_levels)


def _null_key(cell: Cell, label: str) -> str | None:
    output = cell.null_cell.outputs.get(label) if cell.null_cell else None
    return output.key if output else None


def _tabulate(null: Null) -> list[float] | None:
    if null.distribution is None:
        return None
    try:
        return np.asarray(null.distribution.ppf(PROBABILITIES), np.float64).tolist()
    except ConfigError:  # It stops short of a level.
        return None


@dataclass(frozen=True, eq=False)
class Draws:
    store: Store
    index: About

    @classmethod
    def open(cls, folder: Path) -> "Draws":
        return cls(Store(folder / _format.PARTS), _format.read_json(folder / _format.INDEX))

    @property
    def grid(self) -> pd.DataFrame:
        return grid_frame([cell["values"] for cell in self.index["cells"]], self.index["keys"])

    @property
    def is_summary(self) -> bool:
        return self.index.get("store") == "summary"

    @cached_property
    def _totals(self) -> dict[tuple[str, int], int]:
        """The number of replications in each row of each statistic's draws."""
        found: dict[tuple[str, int], int] = {}
        for cell in self.index["cells"]:
            for output in cell["outputs"].values():
                rows = (output.get(name) for name in SUFFIXES)
                for place in ((output["key"], row) for row in rows if row is not None):
                    found[place] = max(cell["replications"], found.get(place, 0))
        return found

    def contents(self) -> list[Column]:
        totals = self._totals.items()
        return [(*place, total, self._checksum(*place, total)) for place, total in totals]

    def hold(self, contents: Iterable[Column]) -> bool:
        """Whether these draws begin with all of those that another run listed."""
        return not self.is_summary and all(
            total <= self._totals.get((key, row), 0) and self._checksum(key, row, total) == checksum
            for key, row, total, checksum in contents
        )

    def _checksum(self, key: str, row: int, total: int) -> str:
        checksum = xxhash.xxh3_64()
        for chunk in self.sample(key, row, total).chunks():
            checksum.update(chunk.data)
        return checksum.hexdigest()

    def sample(self, key: str, row: int, count: int) -> Sample:
        if self.is_summary:
            raise StoreError(
                "This run has store=summary, which keeps no draws. Run it with store=draws, or "
                "see one replication with `mcsim replay`."
            )
        return self.store.sample(key, row, count)

    def samples(self, position: int) -> dict[str, Sample]:
        """Each output of a cell, and the rows that go with it, by the name of their column."""
        cell, found = self.index["cells"][position], {}
        for label, output in cell["outputs"].items():
            suffixes = SUFFIXES if output.get("high_row") is None else SUFFIXES | {"row": "_low"}
            for row, suffix in suffixes.items():
                if output.get(row) is not None:
                    sample = self.sample(output["key"], output[row], cell["replications"])
                    found[label + suffix] = sample
        return found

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

    def write(self, path: Path, about: About) -> None:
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
            for failure in self._failures(cell, output["key"])
        ]
        frame = pd.DataFrame(found, columns=["at", "statistic", "replication", "message"])
        cells = self.grid.iloc[frame.pop("at")].reset_index(drop=True)
        return pd.concat([cells, frame], axis=1)

    def _failures(self, cell: About, key: str) -> list[tuple[int, str]]:
        """All of them where the draws are there, and otherwise the first ones from the index."""
        if self.is_summary or self.store.missing(key, cell["replications"]):
            return cell.get("failures", {}).get(key, {}).get("first", [])
        return self.store.failures(key, cell["replications"])
