"""From a model to its verdict and diagnostics. The editor and `--check` both come through here."""
