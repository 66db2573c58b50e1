"""What tables and plots must know of the measures."""

import math

from mcsim.study._measures import RATES


def title_of(name: str) -> str:
    return name.replace("_", " ").capitalize()


def rate_names() -> tuple[str, ...]:
    return RATES


def zero_bound(replications: int) -> float:
    return -math.expm1(math.log(0.05) / replications)
