"""Evidence and queries that can have no effect on the answer, which their author cannot have meant."""

from collections.abc import Collection, Iterable, Iterator, Sequence

from pap_lsp.analysis.lints.usage import UsageIndex
from pap_lsp.analysis.placing import diagnostic_on
from pap_lsp.analysis.wording import nearest, noun_of
from pap_lsp.formats.notation import print_name, quoted
from pap_lsp.formats.statements import Kind, Statement, formula_of
from pap_lsp.model.flow import atom_of, negations
from pap_lsp.model.model import Model
from pap_lsp.source.diagnostics import SourceDiagnostic
from pap_lsp.source.spans import Fix, Span, replacement
from pap_solver import Budget, Formula
from pap_solver.fault_model import Observation
from pap_solver.formula import atoms_of

# Each search for a similar name passes over all the names, and must not hold up a keystroke.
_MOST_SUGGESTIONS = 5


def unknown_names(model: Model, usages: Sequence[UsageIndex], budget: Budget) -> Iterator[SourceDiagnostic]:
    """Atoms of the model's own evidence that no rule or hypothesis has, in any of the indexes."""
    unknown = (
        (model.of_kind(kind)[position], name)
        for kind, position, formula in _own_evidence(model)
        for name in dict.fromkeys(atoms_of(formula))
        if not any(usage.is_modelled(name) for usage in usages)
    )
    for count, (statement, name) in enumerate(unknown):
        budget.check()
        message = (
            f"No rule or hypothesis has {quoted(print_name(name))}, "
            f"so this {noun_of(statement)} says nothing about any fault."
        )
        question, fixes = meant_instead(
            model, statement, name, usages[0].modelled_atoms() if count < _MOST_SUGGESTIONS else ()
        )
        diagnostic = diagnostic_on(statement, "unknown-evidence", message + question, fixes=fixes)
        yield diagnostic._replace(span=span_of(name, statement))


def meant_instead(
    model: Model, statement: Statement, name: str, known: Iterable[str]
) -> tuple[str, tuple[Fix, ...]]:
    """A question, after a space, that names the nearest of the known atoms, and a fix for each."""
    near = list(map(print_name, nearest(name, known)))
    span = span_of(name, statement)
    is_written = span != statement.span and model.is_in_pap(statement)
    fixes = tuple(replacement(f"Change to {quoted(each)}", span, each) for each in near if is_written)
    return f" Did you mean {' or '.join(map(quoted, near))}?" if near else "", fixes


def idle_observations(model: Model, usage: UsageIndex, budget: Budget) -> Iterator[SourceDiagnostic]:
    """Observed symptoms that fit every set of faults, since no rule says that only a fault gives them."""
    for kind, position, formula in _own_evidence(model):
        budget.check()
        literals = _literals(formula) if kind == "rule" else None
        if literals and not any(literals.values()) and _are_free_effects(literals, usage):
            statement = model.rules[position]
            message = (
                f"This observation changes nothing: it lets {quoted(statement.name)} hold without a cause. "
                "To ask for its cause, make it a manifestation."
            )
            fixes = restated(model, statement, "manifestation")
            yield diagnostic_on(statement, "idle-observation", message, fixes=fixes)


def idle_queries(model: Model, usage: UsageIndex) -> Iterator[SourceDiagnostic]:
    """Queries among costs, and those on the absence of a symptom, which no rule ever concludes."""
    for query in map(model.queries.__getitem__, model.own("query")):
        denied = (atom for atom, is_negated in negations(query.formula).items() if is_negated)
        if model.hypotheses and not model.has_probabilities:
            message = "A query needs a model with probabilities, and this one has costs."
        elif atom := next((each for each in denied if _are_free_effects([each], usage)), None):
            message = (
                f"The rules say when {quoted(print_name(atom))} holds, but never that it does not, so its "
                "absence counts as probability 0. Ask for its presence, or list all its causes with '<->'."
            )
        else:
            continue
        yield diagnostic_on(query, "idle-query", message)


def restated(model: Model, statement: Statement, keyword: str) -> tuple[Fix, ...]:
    """The fix that gives the statement another keyword, if it is written where one can."""
    if statement.body or not model.is_in_pap(statement):
        return ()
    line, column, *_ = statement.span
    span = Span(line, column, line, column + len(statement.keyword))
    return (replacement(f"Change '{statement.keyword}' to '{keyword}'", span, keyword),)


def span_of(name: str, statement: Statement) -> Span:
    return next((atom.span for atom in statement.atoms if atom.name == name), statement.span)


def _own_evidence(model: Model) -> Iterator[tuple[Kind, int, Formula]]:
    own = model.own_statements.fault_model
    for position, rule in enumerate(own.rules if own.observations else (), model.own("rule").start):
        if isinstance(rule, Observation):
            yield "rule", position, rule.formula
    for position, each in zip(model.own("manifestation"), own.manifestations, strict=True):
        yield "manifestation", position, formula_of(each)


def _are_free_effects(atoms: Collection[str], usage: UsageIndex) -> bool:
    """Whether rules give these atoms, and they and all that they give can be true whatever else is."""
    reached, pending, given = set(atoms), list(atoms), set[str]()
    for atom in pending:
        for role, formula in usage.users(atom):
            if role == "rule" and not isinstance(formula, str) and formula.op == "implies":
                effects = _literals(formula.args[-1])
                is_premise = any(atom in atoms_of(each) for each in formula.args[:-1])
                if effects is None or effects.get(atom) or (is_premise and any(effects.values())):
                    return False
                given.update(effects)
                if is_premise:
                    pending += (new := effects.keys() - reached)
                    reached |= new
            elif role == "observation" or (role == "hypothesis" and atom in atoms):
                if (_literals(formula) or {}).get(atom) is not False:
                    return False
            elif role not in ("check", "query"):
                return False
    return given.issuperset(atoms)


def _literals(formula: Formula) -> dict[str, bool] | None:
    """Each atom of a conjunction of literals, with whether it is negated. None for any other formula."""
    parts = formula.args if not isinstance(formula, str) and formula.op == "and" else (formula,)
    return negations(*parts) if all(atom_of(part) is not None for part in parts) else None
