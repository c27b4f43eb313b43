"""A Dask cluster on this machine alone."""

import logging
from contextlib import chdir, contextmanager


@contextmanager
def loopback_cluster(folder, **worker_options):
    """A client of two worker processes, which run in `folder` and are restarted if they die."""
    import dask.config
    from distributed import Client, LocalCluster

    # Giving up on a task at its first lost worker saves waiting for restarts.
    with chdir(folder), dask.config.set({"distributed.scheduler.allowed-failures": 0}):
        cluster = LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
            local_directory=str(folder),
            silence_logs=logging.CRITICAL,
            **worker_options,
        )
    with cluster, Client(cluster, set_as_default=False) as client:
        yield client
