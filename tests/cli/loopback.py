"""A Dask cluster on this machine alone."""

import logging
import os
from contextlib import ExitStack, chdir, contextmanager

SETTINGS = {
    "distributed.scheduler.http.routes": [],
    "distributed.worker.http.routes": [],
    "distributed.deploy.lost-worker-timeout": "10 minutes",
    # These two save waiting for workers to restart.
    "distributed.scheduler.allowed-failures": 0,
    "distributed.worker.multiprocessing-method": "forkserver" if os.name == "posix" else "spawn",
}


@contextmanager
def loopback_cluster(folder, workers=2, **worker_options):
    """A client of worker processes, which start in `folder` and are restarted if they die."""
    import dask.config
    from distributed import Client, LocalCluster

    with ExitStack() as stack:
        stack.enter_context(dask.config.set(SETTINGS))
        with chdir(folder):
            cluster = LocalCluster(
                n_workers=workers,
                threads_per_worker=1,
                host="127.0.0.1",
                dashboard_address=None,
                scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
                local_directory=str(folder),
                silence_logs=logging.CRITICAL,
                **worker_options,
            )
        stack.enter_context(cluster)
        yield stack.enter_context(Client(cluster.scheduler_address, set_as_default=False))
