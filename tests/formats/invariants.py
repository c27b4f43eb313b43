"""What must hold for any input at all. The property tests and the fuzzers both check it."""

from contextlib import suppress

from pap_lsp.formats.notation import print_formula
from pap_lsp.formats.pap.plain import PlainParser
from pap_lsp.formats.pap.reader import parse_chunk
from pap_lsp.formats.pap.tokens import tokenize
from pap_lsp.formats.parsing import parse
from pap_lsp.formats.reading import NotPlain
from pap_lsp.model.dimacs import write_abd
from pap_lsp.model.loader import Loader, load
from pap_lsp.model.uses import uses_in
from pap_lsp.model.writers import CannotConvert, write_pap
from pap_lsp.source.disk import Recording
from pap_lsp.source.spans import apply_edits, split_lines
from pap_solver import Budget
from pap_solver.formula import atoms_of
from tests.formats.documents import atom_counts, format_text, problem_of


def contents(document):
    """All that a document says, for comparing."""
    statements = [(statement, statement.parts) for statement in document.statements()]
    return (
        document.blocks,
        document.instances,
        problem_of(document),
        document.diagnostics,
        document.includes,
        document.expectations,
        statements,
    )


def check_bytes(data, format):
    """Includes find no files, so nothing here reads the disk."""
    disk, path = Recording(), f"model.{format}"
    disk.close()
    model = Loader(disk=disk).load(path, data)
    check_document(model.root)
    for mistake in model.diagnostics:
        assert_inside(model.root.lines, mistake.span)
    if model.valid:
        for flat in (False, True):
            with suppress(CannotConvert):
                assert load("again.pap", write_pap(model, flat)).valid
        assert {each.code for each in load("again.abd", write_abd(model)).diagnostics} <= {"empty"}
    lines = list(model.root.lines)
    del lines[len(data) % len(lines)]
    check_warm(model.root, "\n".join(lines))
    check_warm(parse("\n".join(lines), path), model.root.text)


def check_document(document):
    lines = document.lines
    for mistake in document.diagnostics:
        assert_inside(lines, mistake.span)
        assert mistake.message.isprintable()
        if mistake.fix:
            for edit in mistake.fix.edits:
                assert_inside(lines, edit.span)
            assert apply_edits(document.text, mistake.fix.edits) != document.text
    for statement in document.statements():
        assert_inside(lines, statement.span)
        if document.format != "atms" or statement.kind != "manifestation":
            assert [atom.name for atom in statement.atoms] == atoms_of(statement.formula)
    for atom in list(atom_counts(document))[:2]:
        holders = [each for each in document.statements() if atom in atoms_of(each.formula)]
        assert uses_in(document, atom) == holders
    if document.format == "pap":
        check_pap(document)


def check_pap(document):
    for line in document.lines:
        assert all(line.startswith(token.text, token.column) for token in tokenize(line))
        check_fast_path(line)
    for formula in (each.formula for each in document.rules):
        assert problem_of(parse(f"rule {print_formula(formula)}", format="pap")).rules == (formula,)
    if document.valid:
        formatted = format_text(document.text)
        assert format_text(formatted) == formatted
        assert meaning(parse(formatted, format="pap")) == meaning(document)
        assert comments(formatted) == comments(document.text)


def check_fast_path(line):
    """Whether the fast path takes the line. If it does, it must agree with the grammar."""
    try:
        quick = PlainParser().parse(line)
    except NotPlain:
        return False
    assert (*quick, ()) == parse_chunk([line], Budget()), line
    return True


def check_warm(previous, text):
    warm = parse(text, previous.path, previous.format, previous)
    assert contents(warm) == contents(parse(text, previous.path, previous.format))
    return warm


def meaning(document):
    expectations = [
        (each.kind, each.cost, [reference.formula for reference in each.references])
        for each in document.expectations
    ]
    targets = [(include.target, include.settings) for include in document.includes]
    instances = [
        (each.name, each.component, [argument.value for argument in each.arguments])
        for each in document.instances
    ]
    return (
        document.valid,
        [block.name for block in document.blocks],
        instances,
        [(each.value, each.parameter) for each in document.statements()],
        document.items.labels.values,
        targets,
        expectations,
    )


def comments(text):
    tokens = (token for line in split_lines(text) for token in tokenize(line))
    return [token.text.rstrip() for token in tokens if token.kind == "comment"]


def assert_inside(lines, span):
    assert (0, 0) <= span[:2] <= span[2:]
    assert span.column <= len(lines[span.line]) and span.end_column <= len(lines[span.end_line])
