"""Connects to a Dask cluster: the user's, however it is named, or a new one on loopback."""

import json
import logging
import signal
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import dask
import distributed
from distributed.deploy import Cluster

from mcsim._errors import ConfigError, RunError
from mcsim._messages import notice
from mcsim.study._settings import Settings, Tls

_CONNECT_SECONDS = 5
# A batch script starts the scheduler and the run together, and the file takes a moment to appear.
_FILE_SECONDS = 20


@contextmanager
def connect(settings: Settings, workers: int) -> Iterator[distributed.Client]:
    """A client. What the user opened stays open; what is opened here is closed afterwards."""
    target = settings.scheduler or _open_client()
    with ExitStack() as stack:
        stack.enter_context(_without_tracebacks())
        if isinstance(target, distributed.Client):
            if target.status != "running" or target.asynchronous:
                raise ConfigError("scheduler: this Dask client is closed or asynchronous.")
            yield target
            return
        is_ours = target is None
        if target is None:
            target = stack.enter_context(_local_cluster(workers))
        elif isinstance(target, Path):
            target = _address_in(target)
        elif not isinstance(target, str | Cluster) and not hasattr(target, "scheduler_address"):
            raise ConfigError(f"scheduler: {type(target).__name__} is no Dask client or cluster.")
        client = stack.enter_context(_client_of(target, settings.tls))
        if is_ours:
            client.run(_leave_interrupts_to_the_client, on_error="ignore")
        yield client


def _open_client() -> distributed.Client | None:
    try:
        client = distributed.default_client()
    except ValueError:
        return None
    notice(f"Using the open Dask client of {client.scheduler.address}")
    return client


@contextmanager
def _local_cluster(workers: int) -> Iterator[Cluster]:
    import joblib.externals.loky.backend  # noqa: F401 (It registers the start method.)

    # Unlike "spawn", this method does not run the user's script again in each worker.
    with (
        dask.config.set({"distributed.worker.multiprocessing-method": "loky"}),
        distributed.LocalCluster(
            n_workers=workers,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
            silence_logs=logging.CRITICAL,
        ) as cluster,
    ):
        yield cluster


def _address_in(file: Path) -> str:
    deadline, told = time.monotonic() + _FILE_SECONDS, False
    while True:
        try:
            return str(json.loads(file.read_bytes())["address"])
        except (OSError, ValueError, KeyError, TypeError) as error:
            is_coming = isinstance(error, FileNotFoundError | json.JSONDecodeError)
            if not is_coming or time.monotonic() > deadline:
                cause = getattr(error, "strerror", "it holds no address")
                raise RunError(
                    f"Cannot read the scheduler file {file}: {cause}. "
                    "`dask scheduler --scheduler-file FILE` writes one."
                ) from None
        if not told:
            notice(f"Waiting for the scheduler file {file}")
            told = True
        time.sleep(0.1)


def _client_of(target: object, tls: Tls | None) -> distributed.Client:
    security = tls and distributed.Security(
        tls_ca_file=tls.ca_file,
        tls_client_cert=tls.cert,
        tls_client_key=tls.key,
        require_encryption=True,
    )
    try:
        return distributed.Client(
            target, timeout=_CONNECT_SECONDS, security=security, set_as_default=False
        )
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        address = str(getattr(target, "scheduler_address", target))
        advice = "Check the address, or leave `scheduler` out for a local cluster."
        if tls or address.startswith("tls:"):
            advice = "TLS needs a tls:// address and tls: {ca_file: ..., cert: ..., key: ...}."
        cause = " ".join(str(error).split())
        raise RunError(
            f"Cannot reach the Dask scheduler at {address} ({cause}). {advice}"
        ) from None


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
