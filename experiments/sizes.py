"""Runs the studies sizes/*, and prints their rejection rates as the table of docs/sizes.md.

Arguments are overrides for every study, as in replications=1e5.
"""

import sys

import mcsim

#: Each study, and what its series are.
NULLS = {
    "random_walk": "a random walk",
    "random_walks": "two random walks",
    "white_noise": "white noise",
    "ar1": "an AR(1), θ = 0.5",
    "ar1_ar1": "θ = 0.5, ρ = 0.2",
    "critical_case": "θ = -ρ = 0.5",
    "dar": "a DAR(1), φ = 0.5, α = 0.3",
    "tracking": "adaptive tracking",
}


def percent(rate: float) -> str:
    """In bold where it misses 5% by more than half."""
    text = f"{100 * rate:.1f}"
    return text if 2.5 <= float(text) <= 7.5 else f"**{text}**"


def main(overrides: list[str]) -> None:
    print("| null | test | normal, n = 25 | 50 | 200 | t(5), n = 25 | 50 | 200 |")
    print("|:--|:--|--:|--:|--:|--:|--:|--:|")
    for study, null in NULLS.items():
        summary = mcsim.run(f"sizes/{study}", *overrides).summary
        main_outputs = summary[~summary.statistic.str.contains(".", regex=False)]
        for row, (test, cells) in enumerate(main_outputs.groupby("statistic", sort=False)):
            rates = " | ".join(map(percent, cells.estimate))
            print(f"| {'' if row else null} | `{test}` | {rates} |")


if __name__ == "__main__":
    main(sys.argv[1:])
