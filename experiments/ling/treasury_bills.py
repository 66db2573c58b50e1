"""The example in section 5 of Ling (2004): the US 3-month Treasury bill rate.

Download the monthly series TB3MS (Federal Reserve Board) from https://fred.stlouisfed.org/series/TB3MS
and pass the file's path. Today's series gives other estimates than the paper prints, least squares
included, so the paper had another series.
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy.stats import chi2, norm

import mcsim

PRINTED = {
    "AR(1)": "phi 0.3877 (0.052); Q(3, 6, 12) = 0.7, 2.90, 10.31",
    "DAR(1)": "phi 0.3810 (0.0777), omega 0.0023 (0.0002), alpha 0.6209 (0.0908);\n"
    "  Q(3, 6, 12) = 1.75, 3.77, 19.65; Q2(3, 6, 12) = 2.61, 3.50, 15.86",
}


def portmanteau(values: np.ndarray, gradient: np.ndarray, lags: int) -> float:
    """n r' V^-1 r, where V is the autocorrelations' covariance once parameters are estimated.

    With standardised residuals and the mean's gradient this is the test of Li (1992); with their
    squares and the variance's gradient, that of Li and Mak (1994).
    """
    n, centred = len(values), (values - values.mean()) / values.std()
    past = np.column_stack([np.pad(centred[:-lag], (lag, 0)) for lag in range(1, lags + 1)])
    correlations, links = past.T @ centred / n, past.T @ gradient / n
    covariance = np.eye(lags) - links @ np.linalg.solve(gradient.T @ gradient / n, links.T)
    return float(n * correlations @ np.linalg.solve(covariance, correlations))


def show_check(name: str, values: np.ndarray, gradient: np.ndarray) -> None:
    found = {lags: portmanteau(values, gradient, lags) for lags in (3, 6, 12)}
    texts = (f"{name}({m}) = {q:.2f} (p {chi2.sf(q, m):.3f})" for m, q in found.items())
    print("  " + ", ".join(texts))


def forecast_figure(
    x: pd.Series, bands: dict[str, tuple[pd.Series, pd.Series]], path: Path
) -> None:
    figure = Figure((9, 4.5), layout="constrained")
    panel, dates = figure.subplots(), pd.to_datetime(x.index.astype(str))
    panel.plot(dates, x, color="black", linewidth=1, label="ln rate")
    for (name, (centre, reach)), colour in zip(bands.items(), ("#D55E00", "#0072B2"), strict=True):
        panel.plot(dates, centre - reach, dates, centre + reach, color=colour, linewidth=0.8)
        panel.lines[-1].set_label(f"{name}, 95% one step ahead")
    panel.set_title("Figure 4. Forecast intervals for the logarithm of the Treasury bill rate")
    panel.legend()
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file")
    parser.add_argument("--figure", type=Path, default=Path("results/runs/ling_figure4.png"))
    arguments = parser.parse_args()
    try:
        data = mcsim.read_series(arguments.file, start="1972-07", end="2001-08", transform="log")
    except mcsim.McsimError as error:
        parser.error(str(error))
    x = data.values
    y = x.diff().iloc[1:]
    lagged = y.to_numpy()[:-1, None]
    print(data.describe())
    print("Today's series does not give the paper's estimates. Both are shown.")
    fits = {"AR(1)": mcsim.fit(y, "ar1", trend="n"), "DAR(1)": mcsim.fit(y, "dar")}
    recent = x.index[x.index.astype(str) >= "1989-02"]
    bands = {}
    for name, fit in fits.items():
        scale = fit.resid / fit.std_resid
        eta, sd = fit.std_resid.to_numpy(), scale.to_numpy()[:, None]
        print(f"\n{name} printed: {PRINTED[name]}\n{fit}")
        show_check("Q", eta, lagged / sd)
        terms = [np.ones_like(lagged), lagged**2] if name == "DAR(1)" else [np.ones_like(lagged)]
        show_check("Q2", eta**2, np.hstack(terms) / sd**2)
        bands[name] = (x - fit.resid)[recent], norm.ppf(0.975) * scale[recent]
    print("\n", mcsim.stats.dar_wald(y, alpha0=0.1), sep="")
    narrower = (bands["DAR(1)"][1] < bands["AR(1)"][1]).mean()
    print(f"\nFrom February 1989 the DAR interval is the narrower in {narrower:.0%} of the months.")
    forecast_figure(x[recent], bands, arguments.figure)
    print(f"Saved {arguments.figure}")


if __name__ == "__main__":
    main()
