"""Small Open-PSA files, and what they come to."""

from fractions import Fraction

from pap_lsp import check
from pap_lsp.formats.notation import print_formula
from pap_lsp.model.loader import load


def tag(tag_name, *children, **attributes):
    written = "".join(f' {key}="{value}"' for key, value in attributes.items())
    return f"<{tag_name}{written}>{''.join(children)}</{tag_name}>" if children else f"<{tag_name}{written}/>"


def formula(connective, *inputs, **attributes):
    """An input that is no XML is an event's name."""
    return tag(connective, *map(_input, inputs), **attributes)


def expression(function, *arguments):
    """An argument that is no XML is a number."""
    return tag(function, *map(_argument, arguments))


def gate(name, body, **attributes):
    return tag("define-gate", _input(body), name=name, **attributes) + "\n"


def event(name, probability=None, **attributes):
    body = () if probability is None else (_argument(probability),)
    return tag("define-basic-event", *body, name=name, **attributes) + "\n"


def parameter(name, value, **attributes):
    return tag("define-parameter", _argument(value), name=name, **attributes) + "\n"


def use(name, **attributes):
    return tag("parameter", name=name, **attributes)


def group(model, members, distribution, *factors, name="G"):
    """A factor is a value, or a level and a value."""
    written = [
        tag("factor", _argument(each[1]), level=each[0])
        if isinstance(each, tuple)
        else expression("factor", each)
        for each in factors
    ]
    listed = tag("members", *(tag("basic-event", name=member) for member in members))
    parts = listed, expression("distribution", distribution), tag("factors", *written)
    return tag("define-CCF-group", *parts, name=name, model=model) + "\n"


def tree(*definitions, name="FT"):
    """The first definition is on line 3."""
    return tag("opsa-mef", "\n", tag("define-fault-tree", "\n", *definitions, name=name), "\n") + "\n"


TIME = "<system-mission-time/>"


def loaded(content, path="tree.xml"):
    model = load(path, content)
    assert model.valid, model.diagnostics
    return model


def doubts(model):
    return [note.message for document in model.documents.values() for note in document.notes]


def rules(model):
    return [print_formula(each.formula) for each in model.rules]


def probabilities(model):
    return {each.name: each.probability for each in model.hypotheses}


def probability_of(body, *others):
    return probabilities(loaded(tree(gate("top", "e"), event("e", body), *others)))["e"]


def fractions(**decimals):
    return {name: Fraction(text) for name, text in decimals.items()}


def cut_sets(content, count=1000):
    result = check("tree.xml", text=content, explanations=count)
    assert not result.errors
    return [set(each.hypotheses) for each in result.explanations]


def _input(written):
    return written if written.startswith("<") else tag("event", name=written)


def _argument(written):
    return written if str(written).startswith("<") else tag("float", value=written)
