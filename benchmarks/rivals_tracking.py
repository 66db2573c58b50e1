"""The statistic (3.15) under adaptive tracking with p = 3, without mcsim."""

import numba
import numpy as np

N, LEARNING, RHO, NU, P = 500, 100, 0.1, 2.0, 3
THETA = np.array([1.0, 0.5, 0.25])
SIZE, STEPS = P + 2, P + 1 + LEARNING + N


@numba.njit(error_model="numpy")
def scalar(rng, count):
    out, x, u = np.empty(count), np.zeros(STEPS), np.zeros(STEPS)
    estimate, phi, gain, inverse = np.empty(SIZE), np.empty(SIZE), np.empty(SIZE), np.eye(SIZE)
    for r in range(count):
        estimate[:], phi[:], inverse[:], noise = 0.0, 0.0, np.eye(SIZE), 0.0
        for t in range(P + 1, STEPS):
            forecast, plant, leverage = 0.0, 0.0, 1.0
            for i in range(SIZE):
                total = 0.0
                for j in range(SIZE):
                    total += inverse[min(i, j), max(i, j)] * phi[j]
                gain[i] = total
                leverage += total * phi[i]
                forecast += estimate[i] * phi[i]
            for i in range(P):
                plant += THETA[i] * phi[i]
            noise = RHO * noise + rng.standard_normal()
            u[t] = NU * rng.standard_normal() - forecast
            x[t] = plant + u[t] + noise
            shrink = 1.0 / leverage
            for i in range(SIZE):
                step = gain[i] * shrink
                estimate[i] += step * (plant + noise - forecast)
                for j in range(i, SIZE):
                    inverse[i, j] -= step * gain[j]
            for i in range(P, 0, -1):
                phi[i] = phi[i - 1]
            phi[0], phi[SIZE - 1] = x[t], u[t]
        carried = -1.0
        for i in range(P):
            carried = gain[i] = estimate[i] - estimate[SIZE - 1] * carried
        previous = squares = changes = levels = 0.0
        for t in range(STEPS - N - 1, STEPS):
            error = x[t] - u[t]
            for i in range(P):
                error -= gain[i] * x[t - 1 - i]
            squares += error * error
            if t >= STEPS - N:
                changes += (error - previous) ** 2
                levels += x[t] * x[t]
            previous = error
        out[r] = N * N * NU * NU * (changes / squares - 2) ** 2 / (4 * levels)
    return out


def _statistic(x, u, estimate):
    """Time runs down the first axis."""
    errors, carried = x[-N - 1 :] - u[-N - 1 :], -1.0
    for i in range(P):
        carried = estimate[i] - estimate[-1] * carried
        errors -= carried * x[-N - 2 - i : -1 - i]
    d = np.square(np.diff(errors, axis=0)).sum(axis=0) / np.square(errors).sum(axis=0)
    return N * N * NU * NU * (d - 2) ** 2 / (4 * np.square(x[-N:]).sum(axis=0))


def vectorised(rng, count):
    x, u = np.zeros((STEPS, count)), NU * rng.standard_normal((STEPS, count))
    shocks, noise = rng.standard_normal((STEPS, count)), 0.0
    estimate, phi = np.zeros((2, SIZE, count))
    inverse = np.eye(SIZE)[:, :, None].repeat(count, axis=2)
    for t in range(P + 1, STEPS):
        gain, forecast = np.einsum("ijr,jr->ir", inverse, phi), np.einsum("ir,ir->r", estimate, phi)
        noise = RHO * noise + shocks[t]
        surprise = THETA @ phi[:P] + noise - forecast
        x[t] = surprise + u[t]
        u[t] -= forecast
        step = gain / (1 + np.einsum("ir,ir->r", gain, phi))
        estimate += step * surprise
        inverse -= step[:, None] * gain
        phi[1 : P + 1] = phi[:P]
        phi[0], phi[-1] = x[t], u[t]
    return _statistic(x, u, estimate)


def user(rng, count):
    out = []
    for _ in range(count):
        x, u, estimate, inverse, noise = *np.zeros((2, STEPS)), np.zeros(SIZE), np.eye(SIZE), 0.0
        for t in range(P + 1, STEPS):
            phi = np.append(x[t - P - 1 : t][::-1], u[t - 1])
            noise = RHO * noise + rng.standard_normal()
            u[t] = NU * rng.standard_normal() - estimate @ phi
            x[t] = THETA @ phi[:P] + u[t] + noise
            gain = inverse @ phi
            inverse = inverse - np.outer(gain, gain) / (1 + gain @ phi)
            estimate = estimate + inverse @ phi * (x[t] - u[t] - estimate @ phi)
        out.append(_statistic(x, u, estimate))
    return np.array(out)
