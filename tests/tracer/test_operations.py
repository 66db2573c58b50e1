"""Each traced operation against NumPy or SciPy on the same series."""

import math
import statistics

import numpy as np
import pytest
import scipy.linalg
import scipy.signal
import scipy.special
import scipy.stats
from tracing import assert_same, normals

SCOPE = {
    "np": np,
    "la": np.linalg,
    "math": math,
    "statistics": statistics,
    "sl": scipy.linalg,
    "signal": scipy.signal,
    "special": scipy.special,
    "stats": scipy.stats,
    "t": np.arange(60),
    "FROZEN": scipy.stats.chi2(3),
}
# X is 20 by 3, A is 3 by 3, S is positive definite, and k holds integers with ties.
SETUP = """
def function(y, rng):
    X, z = y.reshape(20, 3), y[:20] ** 2
    A, S, k = X[:3], X.T @ X, (3 * y).astype(int)
    return """

GROUPS = {
    "arithmetic": """
        -y + 2 * y - y / 3 + 1; y ** 2 + y ** 3 + y ** -1 + y ** 0; abs(y) ** 0.5 + abs(y) ** 2.7
        abs(y) ** -1.5; y ** 0.3; 2 ** y; y[0] ** 11; y[:, None] ** np.arange(4); y // 0.3; y % -0.7
        k // 2; k % 3; k % -2; k ** 3; k / 2; 1 / (0 * k); -k; ~k; len(y) ** -1 * np.sum(y) ** 2
        X - X.mean(0); X * z[:, None]; X[:, None] - X[None]; np.subtract.outer(z, A[0])
        (y > 0) + (y > 1); (y > 0) * 2 - 1; (y > 0) & ~(y > 1) | (y < -1) ^ (k == 0); y / 10**20
        np.where(y > 0, y, 0); np.where(t < 9, y, -1); np.clip(y, -1, 1); y.clip(min=0); y.round(2)
        np.select([y < -1, y < 1], [1, y], 5); np.nan_to_num(np.log(y)); np.isclose(y, k, atol=0.1)
        np.fmax(np.log(y), -1); np.logaddexp(y, y[::-1]); np.heaviside(k, 0.5); np.arctan2(y, k)
        np.maximum(y, np.nan); np.hypot(y, 2); np.add(y, 1, out=np.zeros(60)); np.exp(400 * y)
        np.log(abs(y) * 1e-310); np.log1p(y * 1e-9) * 1e9; np.tanh(y * 30); divmod(y[0], 0.3)
    """,
    "functions": "; ".join(
        f"np.{name}(y)"
        for name in """sqrt log log2 log10 log1p exp exp2 expm1 sin cos tan sinh cosh tanh arcsin
        arccos arctan arcsinh arccosh arctanh cbrt square reciprocal sign floor ceil trunc rint
        fabs isnan isfinite signbit logical_not""".split()  # noqa: SIM905
    ),
    "shapes": """
        y[::-2]; X[2:, [0, 2]]; X.T[1]; y[t % 2 == 0]; X[..., None]; X.ravel("F"); X.flatten()
        np.r_[0, y[1:], 1:4]; np.c_[np.ones(20), X, z]; np.column_stack([t[:20], X, z])
        np.array([y[0], 1]); np.vstack([z, X.T]); np.hstack((y, 1)); np.stack([z, z], 1)
        np.concatenate([[0], y]); np.block([[A, np.eye(3)], [S, A]]); np.append(y, 0)
        np.insert(y, 0, 1); np.delete(X, 1, 1); np.roll(y, 2); np.tile(z, (2, 1)); np.repeat(z, 2)
        np.pad(y, (2, 0)); np.pad(z, 2, "edge"); np.diag(S); np.diag(A[0]); np.tril(A)
        np.flip(X, 0); np.split(y, 3); np.atleast_2d(y)
        np.hstack(np.atleast_1d(y, 3)); np.hstack(np.atleast_2d(2.5, y[0], k))
        np.lib.stride_tricks.sliding_window_view(y, 4); sl.toeplitz(y[:4]); sl.block_diag(A, S)
        np.full(3, y[0]); np.full_like(k, y[0]); np.zeros_like(y) + np.ones_like(k); np.vander(z, 3)
        np.asarray([[y[0], 1], [2, y[1]]]); np.array(y.tolist()); np.fromiter((v for v in y), float)
        np.apply_along_axis(lambda c: c.cumsum(), 0, X); np.apply_along_axis(np.mean, 1, X)
        np.float64(k[0]); np.array(y, dtype=bool); np.array(y, ndmin=2); X.size * np.shape(X)[1] * y
        y[np.argmax(y) - 1]; X[np.argsort(z)]; X[:, np.argmin(A[0])]
        np.column_stack([z, -z])[k[:5]]; X[k[0], k[1] % 3]; np.take(y, k)
        np.take_along_axis(X, np.argsort(X, 0), 0); t[k]; y[np.argmax(z) : np.argmax(z) + 4]
        y[: np.argmax(A[0]) + 1].sum(); [1, 5, 7][np.argmin(A[0])]
    """,
    "reductions": """
        y.sum(); X.sum(0); X.sum(1); X.sum(); np.sum(y > 0); np.sum(y, where=y > 0); z.prod()
        X.mean(axis=1, keepdims=True); np.mean(y > 0); y.var(); X.std(0, ddof=1); X.var(1, ddof=1)
        X.max(0); X.min(1); np.ptp(y); np.any(X > 1, 0); (y > -2).all(); np.count_nonzero(k)
        y.argmax(); np.argmin(k); X.argmax(0); X.argmin(1); np.argmax(y > 1); np.trace(S)
        la.trace(S); la.trace(y.reshape(3, 4, 5)); la.trace(y.reshape(3, 4, 5), offset=1)
        y[:0].sum(); y.cumsum(); X.cumsum(0); np.cumsum(X, 1); z.cumprod(); np.maximum.accumulate(y)
        np.add.reduce(X); np.diff(y); np.diff(X, 2, axis=0); np.diff(y, prepend=0); np.diff(y > 0)
        np.ediff1d(y); np.average(y, weights=t); la.norm(y); la.norm(X, axis=0); la.norm(y, 1)
        la.norm(y, np.inf); np.nansum(np.log(y)); np.nanmean(np.log(y)); np.nanmax(np.log(y))
        np.nanstd(y); np.trapezoid(y); y.reshape(3, 4, 5).sum((0, 2)); np.sum([y[0], 2])
        np.mean([X[0], X[1]], axis=0)
    """,
    "selections": """
        y[y > 0].sum(); np.mean(y[y > 0] ** 2); len(y[y < 0]); y[y > 0].size; y[y > 0].std(ddof=1)
        t[y > 0].sum(); X[X > 0].max(); X[z > 0.1].mean(axis=0); X[z > 0.1].T @ z[z > 0.1]
        la.lstsq(X[z > 0.1], z[z > 0.1])[0]; np.sum((z[z > 0.1] - X[z > 0.1] @ A[0]) ** 2)
    """,
    "ordering": """
        np.digitize(y, [-1, 0, 1]); np.interp(y, [-1, 0, 1], [3, 1, 2]); y.flat[3]; np.sort(y)
        np.sort(X, 0); np.sort(y[:1]); np.sort(y[:33]); np.argsort(y); y.argsort().argsort()
        np.argsort(k, kind="stable"); np.median(y); np.median(y[1:]); np.median(X, axis=0)
        np.quantile(y, 0.95); np.quantile(X, [0.1, 0.5], axis=0); np.percentile(y, [0, 25, 100])
        np.quantile(y, 0.3, method="lower"); np.quantile(y, 0.33, method="hazen"); sorted(y)[3]
        np.searchsorted(np.sort(y), z); stats.rankdata(y); stats.rankdata(k)
        stats.rankdata(k, "min")
    """,
    "products": """
        y @ y; X @ A[0]; z @ X; X @ A; A @ S @ A.T; X.dot(A); np.dot(2, y); np.inner(X, A); k @ k
        np.outer(z, z); np.kron(A, np.eye(2)); la.multi_dot([A, S, A]); la.matrix_power(A, 3)
        np.einsum("ti,tj->ij", X, X); np.einsum("ti,ij,tj->t", X, S, X); np.einsum("ii", A)
        y.reshape(5, 4, 3) @ A; np.tri(60) @ y; np.cov(y); np.cov(X.T); np.cov(z, y[:20], ddof=0)
        np.corrcoef(y[1:], y[:-1]); np.corrcoef(X, rowvar=False); np.polyval([1, 2, 3], y)
        np.convolve(y, [1, 2, 3]); np.convolve(y, y[:4], "same"); np.convolve([1, 2], y, "valid")
        np.correlate(y, y, "full"); np.correlate(y[:4], y, "same"); np.correlate(y, z)
        signal.lfilter([1], [1, -0.9], y); signal.lfilter([1, 0.5], 1, y); signal.fftconvolve(y, z)
        signal.lfilter([1, y[0]], [2, -0.5, 0.3], y); signal.lfilter([1], [1, -0.5], X, axis=0)
        np.concatenate(signal.lfilter([1, 0.3], [1, -0.5, 0.2], y, zi=[1.0, y[0]]))
    """,
    "algebra": """
        la.lstsq(X, z, rcond=None)[0]; la.lstsq(X, z)[1]; la.lstsq(X, z)[2]; la.lstsq(X, z)[3]
        la.lstsq(X[:, :2], np.c_[z, z * z])[0]; la.lstsq(np.vander(t, 3), y)[0]; sl.lstsq(X, z)[1]
        la.lstsq(np.ones((60, 2)), y)[0]; la.pinv(X); la.pinv(X.T); la.pinv(S); la.matrix_rank(X)
        la.qr(X).Q; la.qr(X, "r"); la.qr(A)[1]; np.polyfit(t, y, 2); np.polyfit(z, y[:20], 1)
        np.polynomial.polynomial.polyfit(t, y, 1); signal.detrend(y); la.inv(A); la.solve(A, z[:3])
        la.solve(S, A); la.solve(np.eye(20) + 1, z); la.det(A); la.slogdet(A)
        la.inv(np.array([A, S])); la.cholesky(S); sl.cholesky(S); sl.cho_solve(sl.cho_factor(S), A)
        sl.solve(S, A, assume_a="pos"); sl.solve_triangular(S, A)
        sl.solve_triangular(S, A[0], lower=True, trans="T"); la.cond(X); la.eigvalsh(S)
        la.eigvalsh(A); la.eigh(S).eigenvectors ** 2; sl.eigh(A + A.T, S, eigvals_only=True)
        np.sort(la.eigvals(S)); np.sort(la.eigvals(A).real); np.abs(la.eigvals(A)).max()
        np.abs(np.roots(y[:4])).max(); sl.solve_toeplitz([4, 1, y[0] / 9], y[:3])
        np.sort(la.eig(S)[1] ** 2, 1); la.svd(X, compute_uv=False); la.svd(X, False)[0] ** 2
    """,
    "polynomials": """
        np.poly1d(np.polyfit(t, y, 2))(t); np.poly1d(y[:3]).coeffs; np.polyfit(t, y, 1, w=y * y)
        np.polyfit(z, y[:20], 2, cov=True)[1]; np.polyfit(t, y, 1, cov="unscaled")[1] * y[0]
        np.polyfit(t, y, 1, full=True)[1]; np.polynomial.Polynomial.fit(t, y, 2)(t)
        np.polynomial.Polynomial.fit(z, y[:20], 1).coef; np.polynomial.Polynomial(y[:3])(z)
        np.poly1d([1, 2, 3])(y)
    """,
    "counting": """
        np.bincount(k % 4, minlength=5); np.histogram(y)[0]; np.histogram(y, 4)[1]
        np.histogram(k, [-2, 0, 1, 3])[0]; np.histogram(y, bins=5, range=(-1, 1))[0]
        len(np.where(y > 1)[0]); np.flatnonzero(k)[0]; np.nonzero(y > 0)[0][-1]; X[z > 0.1][0]
        y[np.flatnonzero(y[1:] > 0) + 1].mean(); X[np.where(z > 0.1)].sum(axis=0)
        stats.ttest_ind(z, y); stats.ttest_ind(z, y, equal_var=False); stats.trim_mean(y, 0.11)
    """,
    "complex": """
        abs(np.fft.fft(y)) ** 2; np.fft.fft(y[1:]).imag; np.fft.rfft(y).real; np.fft.rfft(y, 7).imag
        np.fft.fft(y, 135).imag; np.fft.rfft(y, 131).real; np.fft.rfft(y, 256).imag
        np.fft.ifft(np.fft.fft(y, 128) * np.fft.fft(z, 128)).real; np.fft.ifft(y).imag
        np.fft.irfft(np.fft.rfft(y) ** 2); np.fft.irfft(abs(np.fft.rfft(y)), 59)
        np.fft.irfft(y + 1j * y[::-1], 30); np.real(np.fft.fft(y) * np.fft.fft(y).conj())
        abs(np.sum(y * np.exp(-0.3j * t))); np.exp(1j * y).mean().imag; (1 / (y + 1j)).imag
        ((2j - y) / (y[::-1] + 3j) / 2).real; (np.exp(1j * np.outer(t, t)) @ y)[3:9].real
        [abs(v) for v in -(y[:3] * 1j + 1)]; len(y * 1j) * (X * 1j).T.sum(axis=1).imag
    """,
    "distributions": """
        stats.norm.cdf(y); stats.norm.sf(y, 1, 2); stats.norm(0, 3).ppf(t[1:] / 61 + y[0] / 999)
        stats.norm.logpdf(y); stats.norm.logcdf(y); stats.t.sf(y, 5); stats.t.cdf(y[0], df=z[1] + 1)
        stats.t.pdf(y, 4); stats.t.ppf(0.975, 9) * y; stats.chi2.sf(y, 2); FROZEN.cdf(y)
        stats.f.sf(y, 2, 9); stats.chi2.ppf(stats.norm.cdf(y), 2); special.gammaln(z)
        special.erf(y); special.expit(y); stats.skew(y); stats.kurtosis(X); stats.zscore(y)
        stats.pearsonr(z, y[:20])[1]; stats.linregress(z, y[:20]); stats.ttest_1samp(y, 0.1).pvalue
        stats.jarque_bera(y)[1]; stats.sem(X); stats.iqr(y); stats.median_abs_deviation(y)
        stats.spearmanr(k[:20], z).correlation
    """,
    "python": """
        float(y[0]) / 2; int(9 * y[0]); round(9 * y[0]); round(y[0], 2); math.floor(y[0])
        bool(k[0]); math.sqrt(z[0]) + math.log(z[0], 2) + math.erf(y[0]); math.isnan(y[0])
        math.fsum(y); sum(y); sum(v * v for v in y); max(y); min(y[0], 0); max(y, key=abs)
        statistics.fmean(y); min((v, j) for j, v in enumerate(z)); max(range(5), key=lambda j: y[j])
        any(v > 2 for v in y); all(y > -2)
        isinstance(y, np.ndarray) + isinstance(y[0], float) + y[0]; y[0].item() ** 2
    """,
    "random": """
        rng.standard_normal(5); rng.normal(y, 2); rng.normal() + rng.normal(); rng.random((2, 3))
        rng.uniform(-1, 1, 4); rng.integers(0, 60, 7) + rng.integers(9, size=7)
        rng.standard_t(5, 4); rng.chisquare(3, size=4); rng.exponential(2.0, 3); rng.gamma(2, 3, 3)
        rng.laplace(size=3); rng.beta(2, 3); rng.poisson(30, 3); rng.binomial(1, 0.3, 9)
        rng.binomial(200, 0.4, 9); rng.choice([-1, 1], 61); rng.choice(y, 60); rng.choice(9)
        rng.choice(X, 4); rng.permutation(y); rng.choice([1.5, 2, 7], 20, p=[0.2, 0.5, 0.3])
        y[rng.integers(0, 60, (3, 60))].mean(1)
        rng.multivariate_normal([0, 1], [[1, 0.5], [0.5, 2]], 4); rng.permutation(7)
        rng.lognormal()
    """,
}
EXPRESSIONS = [
    expression.strip()
    for text in GROUPS.values()
    for expression in text.replace("\n", ";").split(";")
    if expression.strip()
]


@pytest.mark.parametrize("expression", EXPRESSIONS)
def test_an_expression_gives_numpys_value(expression):
    scope = dict(SCOPE)
    exec(SETUP + expression, scope)
    assert_same(scope["function"], normals(60, count=8))
