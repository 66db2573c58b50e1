"""Short names that stand in for values while Hydra or OmegaConf work on a config.

Those libraries would copy, convert or refuse a function, a Dask client or a long list.
"""

_PREFIX = "_mcsim_value_"


class Placeholders:
    def __init__(self) -> None:
        self._values: dict[str, object] = {}

    def hide(self, value: object) -> str:
        name = f"{_PREFIX}{id(value)}"
        self._values[name] = value
        return name

    def key(self, key: object) -> object:
        return key if isinstance(key, str | int | float) else self.hide(key)

    def show(self, value: object) -> object:
        """The value with every placeholder in it replaced."""
        if isinstance(value, dict):
            return {self.show(key): self.show(item) for key, item in value.items()}
        if isinstance(value, list):
            return [self.show(item) for item in value]
        return self._values.get(value, value) if isinstance(value, str) else value
