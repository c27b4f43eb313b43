"""Asks questions of a model given as text."""

import textwrap
from contextlib import contextmanager

from pap_lsp.analysis.analyser import Analyser
from pap_lsp.analysis.api import check_file
from pap_solver import Budget

HOSTILE = r'"<b>*x*</b> [a](b) `c` &amp; \\N \\ \" %s ::d"'
HOSTILE_NAME = r'<b>*x*</b> [a](b) `c` &amp; \N \ " %s ::d'


def uri_of(path):
    return f"file:///models/{path}"


@contextmanager
def analysed(text, path="m.pap"):
    with Analyser() as analyser:
        analysis = check_file(analyser, path, textwrap.dedent(text).lstrip("\n"))
        assert analysis.status != "invalid", analysis.diagnostics
        yield analysis.inquiry(analyser, Budget()), analysis


def ask(question, text, *arguments):
    with analysed(text) as (inquiry, _):
        return question(inquiry, *arguments)


def chain(length):
    links = [f"rule x{link} -> x{link + 1}" for link in range(length)]
    return "\n".join([*links, "hypothesis x0", f"manifestation x{length}"])
