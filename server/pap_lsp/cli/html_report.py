"""`--format html`: one page, with no script and no outside resource, to read, click through or print."""

from collections.abc import Sequence
from importlib.resources import files

from jinja2 import Environment, StrictUndefined

from pap_lsp.analysis.digest import Digest
from pap_lsp.analysis.result import Result
from pap_lsp.analysis.troubleshooting.reports import procedure_steps, reported_checks, says_more_than_faults
from pap_lsp.analysis.wording import percent
from pap_lsp.cli import host
from pap_lsp.cli.ci_reports import placed
from pap_lsp.cli.terminal import escape_controls
from pap_lsp.formats.notation import print_cost, print_probability


def html_report(problems: Sequence[tuple[Result, Digest]], is_whole: bool) -> str:
    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True, finalize=_visible
    )
    environment.filters.update(
        percent=percent,
        cost=print_cost,
        probability=print_probability,
        placed=placed,
        steps=procedure_steps,
        reported_checks=reported_checks,
        says_more_than_faults=says_more_than_faults,
        as_written=host.as_written,
        identity=id,
    )
    template = environment.from_string(files(__package__).joinpath("report.html.jinja").read_text("utf-8"))
    paths = list(dict.fromkeys(host.as_written(result.path) for result, _ in problems))
    return template.render(problems=problems, paths=paths, is_whole=is_whole) + "\n"


def _visible(value: object) -> object:
    """Users' text may not reorder or hide what is around it. What a macro gives is markup already."""
    return escape_controls(value) if type(value) is str else value
