import numpy as np

import mcsim


@mcsim.estimator(outputs=("aic", "bic"), display="Order")
def order(y, most=4):
    """The order of an autoregression with a constant, as each criterion chooses it."""
    z, n, orders = y[most:], len(y) - most, np.arange(most + 1)
    X = np.column_stack([np.ones(n)] + [y[most - j : -j] for j in orders[1:]])
    fit = []
    for p in orders:
        e = z - X[:, : p + 1] @ np.linalg.lstsq(X[:, : p + 1], z)[0]
        fit.append(n * np.log(e @ e / n))
    return np.argmin(np.array(fit) + 2 * orders), np.argmin(np.array(fit) + np.log(n) * orders)
