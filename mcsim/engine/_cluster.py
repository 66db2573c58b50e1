"""A connection to a Dask cluster that is fit to run the study."""

import logging
import signal
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from mcsim._errors import ConfigError, RunError
from mcsim._messages import notice
from mcsim._version import __version__

_CONNECT_SECONDS = 5


@contextmanager
def connect(scheduler: str | None, workers: int) -> Iterator[Any]:
    """A client of the scheduler or, without one, of a new cluster on loopback."""
    try:
        import distributed
    except ImportError:
        raise ConfigError(
            "backend = 'dask' needs the package `distributed`: install mcsim with its `dask` extra."
        ) from None
    with ExitStack() as stack:
        stack.enter_context(_without_tracebacks())
        address = scheduler or stack.enter_context(
            distributed.LocalCluster(
                n_workers=workers,
                threads_per_worker=1,
                host="127.0.0.1",
                dashboard_address=None,
                scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
                silence_logs=logging.CRITICAL,
            )
        )
        try:
            client = stack.enter_context(distributed.Client(address, timeout=_CONNECT_SECONDS))
        except (OSError, ValueError) as error:
            raise RunError(
                f"Cannot reach the Dask scheduler at {scheduler} ({error}). Check the address, "
                "or leave `scheduler` out for a local cluster."
            ) from None
        if not client.nthreads():
            notice(f"Waiting for a worker to join {scheduler}")
            client.wait_for_workers(1)
        _check_versions(client)
        if not scheduler:
            client.run(_leave_interrupts_to_the_client, on_error="ignore")
        yield client


@contextmanager
def _without_tracebacks() -> Iterator[None]:
    """Dask logs every lost connection at length; what stops a run is reported as a RunError."""
    names = "distributed", "distributed.client", "tornado.application"
    loggers = [logging.getLogger(name) for name in names]
    levels = [logger.level for logger in loggers]
    for logger in loggers:
        logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        for logger, level in zip(loggers, levels, strict=True):
            logger.setLevel(level)


def _leave_interrupts_to_the_client() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)


def _check_versions(client: Any) -> None:
    # Nested, so that it travels whole to a worker that has no mcsim.
    def installed() -> str:
        try:
            import mcsim._version
        except ImportError:
            return "no mcsim"
        return f"mcsim {mcsim._version.__version__}"

    for worker, found in client.run(installed, on_error="ignore").items():
        if found != f"mcsim {__version__}":
            raise RunError(
                f"The worker at {worker} has {found}, but this is mcsim {__version__}. "
                "Install the same version on both."
            )
