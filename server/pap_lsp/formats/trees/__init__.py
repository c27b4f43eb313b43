"""Fault trees in the Open-PSA Model Exchange Format (https://open-psa.github.io/mef), and in Galileo."""

from pap_lsp.formats.trees.definitions import read
from pap_lsp.formats.trees.joining import joined, names_of
from pap_lsp.formats.trees.linking import link

__all__ = ["joined", "link", "names_of", "read"]
