"""The papers' statistics written straight from their formulas, sharing no code with mcsim."""

import itertools

import numpy as np
from scipy import optimize, signal, stats


def lm(y, demeaned=False, centred=False, root=1, robust=False):
    y = y - y[1:].mean() if demeaned else y
    e, lagged, squares = y[1:] - root * y[:-1], y[:-1], y[1:] ** 2
    omega = np.mean(e**2)
    kappa = np.mean(e**4) / omega**2 - 1 if robust else 2
    spread = np.sum((squares - centred * squares.mean()) ** 2)
    first = np.sum(lagged * e) ** 2 / (omega * squares.sum())
    return first + np.sum(lagged**2 * (omega - e**2)) ** 2 / (kappa * omega**2 * spread)


def dar_loglikelihood(y, phi, omega, alpha):
    return stats.norm.logpdf(y[1:], phi * y[:-1], np.sqrt(omega + alpha * y[:-1] ** 2)).sum()


def dar_maximum(y):
    """The highest likelihood, by a search in all three parameters from several starts."""

    def objective(p):
        return -dar_loglikelihood(y, p[0], np.exp(p[1]), np.exp(p[2]))

    starts = [(0.5, 0, -1), (0, 1, -4), (1, -2, 0.5)]
    return -min(optimize.minimize(objective, start, method="BFGS").fun for start in starts)


def dar_covariance(y, phi, omega, alpha):
    """(2.2), and kappa."""
    h = omega + alpha * y**2
    kappa = np.mean((y[1:] - phi * y[:-1]) ** 4 / h[:-1] ** 2) - 1
    gradient = np.array([1 / h, y**2 / h])
    covariance = np.diag([1 / np.sum(y**2 / h), 0, 0])
    covariance[1:, 1:] = kappa * np.linalg.inv(gradient @ gradient.T)
    return covariance, kappa


def bercu_proia(x, rho0=0.0, keep_first=False):
    n = len(x) - keep_first
    theta = x[1:] @ x[:-1] / (x[:-1] @ x[:-1])
    fitted = x[1:] - theta * x[:-1]
    e = np.append(x[0], fitted) if keep_first else fitted
    rho, d = e[1:] @ e[:-1] / (e[:-1] @ e[:-1]), np.sum(np.diff(e) ** 2) / (e @ e)
    rest = 1 - n * np.mean(fitted**2) / (x[:-1] @ x[:-1])

    def critical(square):
        return n * (1 - square) * (d - 2) ** 2 / (4 * square**2 * (1 + square))

    t = theta + rho - rho0
    c = rho0 * t
    alpha = (1 - t**2) * (1 - c) * (1 - rho0**2) / (1 + c) ** 3
    beta = (t + rho0) ** 2 * (1 + c) ** 2 + c**2 * (1 - t**2) * (1 - rho0**2)
    gamma = np.array([[alpha, c * alpha], [c * alpha, beta * (1 - c) / (1 + c) ** 3]])
    w = np.array([-rho0 * (2 * theta + rho - rho0), 1 - rho0 * theta])
    general = n * (d - 2 + 2 * c * (t + rho0) / (1 + c)) ** 2 * (1 + c) ** 2 / (4 * w @ gamma @ w)
    first_stage = critical(x[2:] @ x[:-2] / (x[:-2] @ x[:-2]))
    return {
        "theta": theta,
        "rho": rho,
        "d": d,
        "sigma2": (1 - rho**2 / theta**2) * np.mean(fitted**2),
        "box_pierce": n * rho**2,
        "ljung_box": n * (n + 2) / (n - 1) * rho**2,
        "durbin_h": (1 - d / 2) ** 2 * n / rest if rest > 0 else np.nan,
        "bercu_proia": n * (d - 2) ** 2 / (4 * theta**2),
        "bercu_proia_critical": first_stage,
        "bercu_proia_rho": general,
        "bercu_proia_two_stage": general
        if first_stage > stats.chi2.ppf(0.95, 1) or rho0 == 0
        else critical(rho0**2),
    }


def track(shocks, excitation, theta, rho, reference=None):
    """The series, the control and the last estimate of (2.4) to (2.8). p + 1 zeros lead."""
    p = len(theta)
    x, u, noise = np.zeros(len(shocks)), np.zeros(len(shocks)), 0.0
    estimate, moments = np.zeros(p + 2), np.eye(p + 2)
    for t in range(p, len(x) - 1):
        phi = np.append(x[t - p : t + 1][::-1], u[t - 1])
        aim = 0 if reference is None else reference[t - p]
        u[t] = aim - estimate @ phi + excitation[t + 1]
        noise = rho * noise + shocks[t + 1]
        x[t + 1] = theta @ phi[:p] + u[t] + noise
        moments += np.outer(phi, phi)
        estimate = estimate + np.linalg.solve(moments, phi) * (x[t + 1] - u[t] - estimate @ phi)
    return x, u, estimate


def tracking_statistics(x, u, estimate, n, nu, rho0=0.0):
    p, rho = len(estimate) - 2, -estimate[-1]
    delta = [[rho ** (i - j) * (j <= i) for j in range(p + 1)] + [rho**i] for i in range(p)]
    theta = np.array(delta) @ estimate
    times = range(len(x) - n - 1, len(x))
    e = np.array([x[t] - u[t - 1] - theta @ x[t - p : t][::-1] for t in times])
    d, slope = np.sum(np.diff(e) ** 2) / (e @ e), e[1:] @ e[:-1] / (e[:-1] @ e[:-1])
    s, v = np.mean(x[-n:] ** 2) - nu**2, nu**2

    def statistic(r):
        gain = v + s * r ** (2 * p + 2)
        square = (s - v - (p + 1) * s * r ** (2 * p) + (p - 1) * s * r ** (2 * p + 2)) ** 2
        rest = 4 - (4 * p + 3) * r ** (2 * p) + 4 * p * r ** (2 * p + 2) - r ** (4 * p + 2)
        tau = (1 - r**2) / ((s + v) * gain) * (square + s * gain * rest)
        return n * (d - 2 * (1 - rho0)) ** 2 / (4 * tau)

    return {"tracking_dw": statistic(slope), "tracking_dw_null": statistic(rho0), "theta": theta}


def scores(name, n):
    u = np.arange(1, n + 1) / (n + 1)
    return {
        "van_der_waerden": (stats.norm.ppf(u), stats.norm.ppf(u)),
        "wilcoxon": (2 * u - 1, stats.logistic.ppf(u)),
        "laplace": (np.sign(np.round(u - 0.5, 12)), stats.laplace.ppf(u)),
        "spearman": (u - 0.5, u - 0.5),
    }[name]


def rank_autocorrelations(z, name):
    """(n - i)^(1/2) r_i of (2.5) to (2.7), with the sums over distinct ranks taken as written."""
    n = len(z)
    lowest, highest = (stats.rankdata(z, method).astype(int) for method in ("min", "max"))
    spans = [slice(low - 1, high) for low, high in zip(lowest, highest, strict=True)]
    a, b = (np.array([table[span].mean() for span in spans]) for table in scores(name, n))
    pair = np.outer(a, b) * (1 - np.eye(n))
    rows, columns = pair.sum(axis=1), pair.sum(axis=0)
    same, crossed = np.sum(pair**2), np.sum(pair * pair.T)
    chained = rows @ columns - crossed
    apart = pair.sum() ** 2 - rows @ rows - columns @ columns + same - 2 * chained - crossed
    falling = np.cumprod(n - np.arange(4.0))
    mean, values = pair.sum() / falling[1], []
    for lag in range(1, n):
        terms, overlaps = n - lag, 2 * max(n - 2 * lag, 0)
        variance = terms * same / falling[1] + overlaps * chained / falling[2]
        variance += (terms * (terms - 1) - overlaps) * apart / falling[3] - (terms * mean) ** 2
        values.append((a[lag:] @ b[:-lag] - terms * mean) / np.sqrt(variance))
    return np.array(values)


def arma_residuals(y, ar, ma):
    return signal.lfilter([1, *np.negative(ar)], [1, *ma], y)


def rank_quadratic(y, ar, ma, extra, name):
    """The unweighted and the weighted part of (4.1)."""
    r = rank_autocorrelations(arma_residuals(y, ar, ma), name)
    operator = np.convolve([1, *np.negative(ar)], [1, *ma])
    system = signal.lfilter([1], operator, np.eye(len(operator) - 1, len(r) - extra))
    sums = system @ r[extra:]
    return np.sum(r[:extra] ** 2), sums @ np.linalg.solve(system @ system.T, sums)


def every_order(n):
    return (np.array(order, float) for order in itertools.permutations(range(n)))
