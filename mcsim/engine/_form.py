"""How a NumPy function runs in one cell. It is chosen once, and travels to the workers."""

import pickle
import sys
from dataclasses import dataclass, field
from types import ModuleType
from typing import Literal

from mcsim.compiler._generators import pickled
from mcsim.compiler.tracer import Record


@dataclass
class Form:
    kind: Literal["traced", "numba", "python"]
    #: What the tracer recorded.
    record: Record | None = None
    #: Why no faster form serves. It is empty where the user asked for plain Python.
    reason: str = ""
    #: What the user must know even if they read no notice, by topic.
    warnings: dict[str, str] = field(default_factory=dict)
    #: The user's modules that the function imports when it is called.
    modules: dict[str, ModuleType] = field(default_factory=dict)
    #: Whether this is a worker's copy.
    sent: bool = False

    def __getstate__(self) -> dict[str, object]:
        try:
            modules = pickled(self.modules)
        except Exception:  # One holds an open file, say. The worker must import them itself.
            modules = pickled({})
        return vars(self) | {"modules": modules, "sent": True}

    def __setstate__(self, state: dict) -> None:
        vars(self).update(state, modules=pickle.loads(state["modules"]))
        # A worker may lack these modules, or still hold them as they were before an edit.
        sys.modules.update(self.modules)
