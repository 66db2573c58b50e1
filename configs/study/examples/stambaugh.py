import numpy as np
from scipy.signal import lfilter

import mcsim


@mcsim.process(shocks=2)
def predictive(noise, beta=0.0, rho=0.95, corr=-0.9, burn_in=200):
    """Returns r_t = beta x_(t-1) + u_t, and the predictor x_t = rho x_(t-1) + v_t."""
    v, u = noise[:, 0], corr * noise[:, 0] + np.sqrt(1 - corr**2) * noise[:, 1]
    x = lfilter([1], [1, -rho], v)
    return np.column_stack((beta * np.r_[0, x[:-1]] + u, x))


@mcsim.estimator(truth="beta", display="OLS slope")
def slope(data):
    """Least squares of the return on a constant and the lagged predictor."""
    r, x = data[1:, 0], data[:-1, 1] - data[:-1, 1].mean()
    return x @ r / (x @ x)
