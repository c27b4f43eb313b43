"""Fault trees in the Open-PSA Model Exchange Format (https://open-psa.github.io/mef), and in Galileo."""

from pap_lsp.formats.trees.definitions import read
from pap_lsp.formats.trees.linking import link

__all__ = ["link", "read"]
