"""From a model to its verdict and findings. The editor and `--check` both come through here."""
