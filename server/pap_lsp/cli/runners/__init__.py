"""Where the checks run: on a thread, in processes or on a cluster.

Each runner is a generator of `Batch`es. Closing it stops its work.
"""
