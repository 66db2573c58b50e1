"""The first-order autoregression with autocorrelated noise of Bercu and Proïa (2013)."""

from mcsim.catalogue._define import define
from mcsim.catalogue._parameters import Count
from mcsim.compiler._primitives import Block


@define("process", display="AR(1) with AR(1) noise", exports={"residuals": "ar1"})
def ar1_ar1(y: Block, theta: float = 0.5, rho: float = 0.0, burn_in: Count = 50) -> None:
    """AR(1) with AR(1) noise: y_t = theta y_(t-1) + e_t and e_t = rho e_(t-1) + v_t.

    Parameters
    ----------
    theta : float
        The root of the series.
    rho : float
        The root of its noise.
    burn_in : int
        How many steps are dropped after the start from zeros.

    References
    ----------
    Bercu, B. and Proïa, F. (2013). A sharp analysis on the asymptotic behavior of the
    Durbin-Watson statistic for the first-order autoregressive process. ESAIM: Probability and
    Statistics 17, 500-530.
    """
    level = noise = 0.0
    for t in range(len(y)):
        noise = rho * noise + y[t]
        level = theta * level + noise
        y[t] = level
