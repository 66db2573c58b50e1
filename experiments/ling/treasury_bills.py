"""The example in section 5 of Ling (2004): the US 3-month Treasury bill rate.

Download the monthly series TB3MS (Federal Reserve Board) from https://fred.stlouisfed.org/series/TB3MS
and pass the file's path. Today's series gives other estimates than the paper prints, least squares
included, so the paper had another series.
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import minimize
from scipy.signal import lfilter
from scipy.stats import chi2, norm

import mcsim
from mcsim.report._canvas import canvas
from mcsim.statistics.dar._checks import portmanteau

PRINTED = {
    "AR(1)": "phi 0.3877 (0.052); Q(3, 6, 12) = 0.7, 2.90, 10.31",
    "DAR(1)": "phi 0.3810 (0.0777), omega 0.0023 (0.0002), alpha 0.6209 (0.0908);\n"
    "  Q(3, 6, 12) = 1.75, 3.77, 19.65; Q2(3, 6, 12) = 2.61, 3.50, 15.86",
    "AR(1)-GARCH(1,1)": "phi 0.3394 (0.0603), omega 0.00001 (0.00004),\n"
    "  alpha 0.3946 (0.0422), beta 0.6913 (0.0252)",
}
PRINTED_LIKELIHOODS = {"AR(1)": 405.96, "DAR(1)": 483.87, "AR(1)-GARCH(1,1)": 503.90}


def garch_terms(y: np.ndarray, phi: float, omega: float, alpha: float, beta: float) -> np.ndarray:
    """Each month's log-likelihood in (5.3) and (5.4). The variance starts at its sample value."""
    squares = (y[1:] - phi * y[:-1]) ** 2
    before = np.r_[squares.mean(), squares[:-1]]
    variance = lfilter([1], [1, -beta], omega + alpha * before, zi=[beta * squares.mean()])[0]
    return -0.5 * (np.log(2 * np.pi * variance) + squares / variance)


def fit_garch(y: np.ndarray) -> tuple[pd.DataFrame, float]:
    """The estimates with their standard errors, and the log-likelihood.

    As in the paper, alpha + beta may exceed 1. The errors are from the scores' outer product.
    """
    units = np.array([1, y.var(), 1, 1])  # Puts all four on one scale for the search.

    def terms(point: np.ndarray) -> np.ndarray:
        return garch_terms(y, *(point * units))

    bounds = [(-1, 1), (1e-8, None), (0, None), (0, 1)]
    searches = [
        minimize(lambda point: -terms(point).sum(), start, method="L-BFGS-B", bounds=bounds)
        for start in ([0.3, 0.05, 0.1, 0.85], [0.3, 0.3, 0.4, 0.3])
    ]
    best = min(searches, key=lambda search: search.fun)
    steps = 1e-6 * np.eye(4)
    scores = np.column_stack([(terms(best.x + h) - terms(best.x - h)) / 2e-6 for h in steps])
    errors = np.sqrt(np.diag(np.linalg.inv(scores.T @ scores)))
    columns = {"estimate": best.x * units, "standard error": errors * units}
    return pd.DataFrame(columns, ["phi", "omega", "alpha", "beta"]), -best.fun


def time_plot(
    path: Path, title: str, name: str, values: pd.Series, bands: dict[str, pd.DataFrame]
) -> None:
    dates = pd.to_datetime(values.index.astype(str))
    with canvas(title, [""], "", name) as sheet:
        (panel,) = sheet.panels
        sheet.line(panel, "Data" if bands else "", dates, values)
        for model, band in bands.items():
            for end in ("low", "high"):
                sheet.line(panel, f"{model}, 95% one step ahead", dates, band[end])
    path.parent.mkdir(parents=True, exist_ok=True)
    sheet.figure.savefig(path)
    print(f"Saved {path}")


def show_fits(y: pd.Series) -> dict[str, pd.DataFrame]:
    """Prints the three fits beside the paper's, and gives two models' intervals for y."""
    ar, dar = mcsim.fit(y, "ar1", trend="n"), mcsim.fit(y, "dar")
    garch, garch_likelihood = fit_garch(y.to_numpy())
    print(f"\nAR(1) printed: {PRINTED['AR(1)']}\n{ar}")
    eta, lagged = ar.std_resid.to_numpy(), y.to_numpy()[:-1, None]
    for m in (3, 6, 12):
        checks = {
            "Q": portmanteau(eta, lagged, m),
            "Q2": portmanteau(eta**2, np.ones_like(lagged), m),
        }
        texts = (f"{name}({m}) = {q:.2f} (p {chi2.sf(q, m):.3g})" for name, q in checks.items())
        print("  " + ", ".join(texts))
    print(f"\nDAR(1) printed: {PRINTED['DAR(1)']}\n{dar}")
    print(f"\n{mcsim.stats.dar_wald(y, alpha0=0.1)}")
    print(f"\nAR(1)-GARCH(1,1) printed: {PRINTED['AR(1)-GARCH(1,1)']}\n{garch.round(6)}")
    persistence = garch["estimate"][["alpha", "beta"]].sum()
    variance = "finite" if persistence < 1 else "infinite"
    print(f"alpha + beta = {persistence:.3f}, so the variance is {variance}. The paper has 1.086.")
    likelihoods = pd.DataFrame({"printed": PRINTED_LIKELIHOODS})
    likelihoods["ours"] = [ar.loglikelihood, dar.loglikelihood, garch_likelihood]
    print(f"\nLog-likelihoods\n{likelihoods.round(2)}")
    mean, reach = y.iloc[1:] - ar.resid, norm.ppf(0.975) * np.sqrt(np.mean(ar.resid**2))
    constant_width = pd.DataFrame({"low": mean - reach, "high": mean + reach})
    return {"AR(1)": constant_width, "DAR(1)": dar.forecast_intervals(0.95)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file")
    parser.add_argument(
        "--figure",
        type=Path,
        default=Path("results/runs/ling_figure4.png"),
        help="the file for Figure 4; Figures 2 and 3 go beside it",
    )
    arguments = parser.parse_args()
    try:
        data = mcsim.read_series(arguments.file, start="1972-07", end="2001-08", transform="log")
    except mcsim.McsimError as error:
        parser.error(str(error))
    x = data.values
    y = x.diff().iloc[1:]
    print(data.describe())
    print("Today's series does not give the paper's estimates. Both are shown.")
    recent = x.index[x.index.astype(str) >= "1989-02"]
    bands = {name: band.add(x.shift(), axis=0).loc[recent] for name, band in show_fits(y).items()}
    widths = {name: band["high"] - band["low"] for name, band in bands.items()}
    narrower = (widths["DAR(1)"] < widths["AR(1)"]).mean()
    print(f"\nFrom February 1989 the DAR interval is the narrower in {narrower:.0%} of the months.")
    fourth = arguments.figure
    second, third = (fourth.with_stem(f"ling_figure{number}") for number in (2, 3))
    time_plot(second, "Figure 2. The logarithm of the Treasury bill rate", "ln rate", x, {})
    time_plot(third, "Figure 3. Monthly changes in the log rate", "change in ln rate", y, {})
    time_plot(fourth, "Figure 4. Forecast intervals for the rate", "ln rate", x[recent], bands)


if __name__ == "__main__":
    main()
