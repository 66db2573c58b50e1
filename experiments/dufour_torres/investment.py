"""The example in section 2 of Dufour and Torrès (2000): a unit root in US investment.

The series is investment in non-residential structures, quarterly from 1952 to 1969: the variable IS
in the file KOPCKE that comes with Berndt (1991), The Practice of Econometrics. Save it with a
column of quarters (1952Q1, ...) and pass the file's path.
"""

import argparse

import mcsim

# As printed. The paper's trend is t / 100.
ORDINARY = {"const": "0.87197", "trend": "0.06986", "ar1": "0.92143", "sigma2": "0.000492300"}
TWO_SIDED = {
    1: {"const": "0.17965", "trend": "0.00883", "beta1": "0.49191"},
    2: {"const": "-0.49970", "trend": "-0.03342", "beta1": "0.52265"},
}
VARIANCES = {
    1: {"const": "0.21226", "trend": "0.00163", "beta1": "0.00044"},
    2: {"const": "0.31227", "trend": "0.00234", "beta1": "0.00065"},
}
F_STATISTICS = {1: "0.211179", 2: "0.563799"}


def show(name: str, value: float, printed: str) -> None:
    decimals = len(printed.partition(".")[2])
    verdict = "matches" if abs(value - float(printed)) <= 0.5 * 10**-decimals else "DIFFERS"
    print(f"  {name:<14}{printed:>13}{value:>15.{decimals + 2}f}  {verdict}")


def show_fit(values, printed: dict[str, str], power: int = 1) -> None:
    for name, text in printed.items():
        value = (values[name] * (100 if name == "trend" else 1)) ** power
        show(name if power == 1 else f"var({name})", value, text)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file")
    parser.add_argument("--column")
    arguments = parser.parse_args()
    try:
        data = mcsim.read_series(
            arguments.file, column=arguments.column, start="1952Q1", end="1969Q4", transform="log"
        )
    except mcsim.McsimError as error:
        parser.error(str(error))
    y = data.values
    print(data.describe(), f"\n\n{'Least squares (2.4)':<22}printed           ours")
    show_fit(mcsim.fit(y, "ar", trend="ct").params, ORDINARY)
    test = mcsim.stats.two_sided(y, ar0=1, trend="ct")
    for subsample in (1, 2):
        fit = mcsim.fit(y, "two_sided", trend="ct", subsample=subsample)
        print(f"Two-sided regression, subsample {subsample}")
        show_fit(fit.params, TWO_SIDED[subsample])
        show_fit(fit.std_err, VARIANCES[subsample], power=2)
        f, p_value = test.parts[f"f{subsample}"]
        show("F", f, F_STATISTICS[subsample])
        print(f"  p-value {p_value:.5f} on 32 degrees of freedom (the paper takes 31)")
    print(f"Induced test of the unit root: p-value {test.pvalue:.3f}")
    print("For lambda, the", mcsim.stats.confidence_set(y, trend="ct"))


if __name__ == "__main__":
    main()
