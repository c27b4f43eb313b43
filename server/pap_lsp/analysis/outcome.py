"""An analysis: a model with the answers found so far. Names and places are attached to them here."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, count
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, TypeVar, cast

from pap_lsp.analysis import posteriors, solving
from pap_lsp.analysis.analyser import Analyser
from pap_lsp.analysis.memory import Answers, Memory, Wording
from pap_lsp.analysis.placing import diagnostics_of, of_reading, on_include_lines, timeout_diagnostic
from pap_lsp.analysis.posteriors import likeliest_first
from pap_lsp.analysis.queries import Inquiry, solve
from pap_lsp.analysis.result import NamedExplanation, NamedPosteriors, Result, ResultStatus
from pap_lsp.analysis.scale import Scale
from pap_lsp.analysis.summary import explanation_in_words, posteriors_in_words, priors_in_words
from pap_lsp.analysis.wording import members, places
from pap_lsp.formats.notation import quoted
from pap_lsp.formats.statements import Statement
from pap_lsp.model.loader import load
from pap_lsp.model.model import Model
from pap_lsp.source.diagnostics import SourceDiagnostic
from pap_lsp.source.spans import Related
from pap_solver import Budget
from pap_solver.lowering import Caveats
from pap_solver.problem import Explanation, Ranking, Solution, Stats, Ties

if TYPE_CHECKING:
    from pap_solver.inference.posteriors import Posteriors

Made = TypeVar("Made")
Stop: TypeAlias = Literal["deferred", "cancelled", "error"]

_UNSOLVED = Solution("timeout")
_DISMISSED = "Dismissed: the explanation takes this report to be wrong."
_MOST_LEADING_SUSPECTS = 10
_MOST_NAMES_IN_A_HINT = 20
_MOST_PLACES_IN_A_HINT = 8


@dataclass(frozen=True, eq=False, repr=False)
class Analysis:
    """An analysis never changes and never solves, so any thread may read it."""

    model: Model
    answers: Answers = field(default_factory=dict)
    picked: Explanation | None = None
    """The alternative that the user has stepped to."""
    stopped: Stop | None = None
    """Why the problem is undecided, if not for lack of time."""
    fields: Mapping[str, Any] = field(default_factory=dict)
    """The fields of the result that were asked for, by name."""
    remarks: tuple[SourceDiagnostic, ...] = ()
    """Warnings about the check itself, such as a question that time left open."""
    cases: "tuple[Analysis, ...]" = ()
    wording: Wording = field(default_factory=dict)

    @staticmethod
    def of(ask: Inquiry) -> "Analysis":
        return Analysis(ask.model, ask.answers, ask.picked)

    @staticmethod
    def recalled(model: Model, memory: Memory) -> "Analysis":
        """The analysis from remembered answers. Without cases, its statistics say that it took no work."""
        answers = memory.recall(model)
        analysis = Analysis(model, answers, wording=memory.wording_for(model) if answers else {})
        if (solution := solve.known(analysis)) and solution.status != "timeout" and not model.whole:
            stats = Stats(sets_reused=solution.stats.sets_reused + solution.stats.sets_new)
            return Analysis(model, {**answers, **solve.answered(replace(solution, stats=stats))})
        return analysis

    def worded(self, make: "Callable[[Analysis], Made]", basis: object = None) -> Made:
        """Return `make(self)`, which is kept until the basis changes. By default that is the answers.

        The value may hold places only if it is a list of diagnostics, or if the basis has them.
        With many cases, wording them all again would take longer than solving the one that was edited.
        """
        basis = self._basis if basis is None else basis
        if (kept := self.wording.get(make)) is None or kept[0] != basis:
            kept = self.wording[make] = basis, make(self)
        return cast(Made, kept[1])

    @cached_property
    def _basis(self) -> object:
        return self.picked, [each for each in self.answers.values() if each.scope == "problem"]

    def inquiry(self, analyser: Analyser, budget: Budget) -> Inquiry:
        """A turn of asking that starts from what is known here."""
        return Inquiry(analyser, self.model, budget, self.answers, self.picked)

    @property
    def scale(self) -> Scale:
        return Scale(self.model)

    @cached_property
    def solution(self) -> Solution | None:
        """The verdict, which is None if the model is invalid, and a time-out until it is solved."""
        return solve.known(self) or (_UNSOLVED if self.model.valid else None)

    @cached_property
    def status(self) -> ResultStatus:
        return solution.status if (solution := self.solution) else "invalid"

    @cached_property
    def state(self) -> Literal["passed", "failed", "undecided"]:
        """What `--check` would make of the problem. One that cannot be read is undecided."""
        if self.status != "invalid" and any(each.severity == "error" for each in self.found):
            return "failed"
        is_open = self.stopped or self.status in ("invalid", "timeout")
        return "undecided" if is_open or any(each.code == "timeout" for each in self.found) else "passed"

    @property
    def explanation(self) -> Explanation | None:
        """The explanation on show, which is the best unless the user has stepped to another."""
        return self.picked or (solution.explanation if (solution := self.solution) else None)

    @cached_property
    def supports(self) -> tuple[tuple[int, ...], ...]:
        """For each manifestation, the chosen hypotheses that give it. It is empty if that is not known."""
        found = (self.explanation and solving.supports.known(self, self.explanation)) or ()
        return tuple(map(self.model.problem.visible, found)) if found and self.model.problem.hidden else found

    @property
    def has_evidence(self) -> bool:
        return self.model.has_evidence

    @property
    def confirmed(self) -> tuple[int, ...]:
        """The positions of the faults that the rules and observations entail."""
        return self.model.problem.visible(found) if (found := solving.confirmed.known(self)) else ()

    @cached_property
    def caveats(self) -> Caveats:
        """The uncertain rules and doubted reports on which the explanation on show takes a side."""
        if self.explanation is None:
            return Caveats()
        return self.model.lowering.caveats(
            [*self.explanation.hypotheses, *(solving.confirmed.known(self) or ())]
        )

    @cached_property
    def named(self) -> NamedExplanation | None:
        """The explanation on show."""
        shown = self.explanation
        return self.scale.named(shown.hypotheses, solving.confirmed.known(self) or ()) if shown else None

    @property
    def posteriors(self) -> "Posteriors | None":
        return posteriors.known_posteriors(self)

    @cached_property
    def suspected(self) -> list[int]:
        """The positions of the faults that the diagnosis names, chosen or confirmed, likeliest first."""
        chosen = self.explanation.hypotheses if self.explanation else ()
        return likeliest_first(self.posteriors, self.scale.leading(sorted({*chosen, *self.confirmed})))

    @cached_property
    def suspects(self) -> list[int]:
        """The positions of the faults that the posteriors point to, named or not, likeliest first."""
        return posteriors.suspects(self.model, self.posteriors) if self.posteriors else []

    @property
    def other_suspects(self) -> list[int]:
        named = set(self.suspected)
        return [at for at in self.suspects if at not in named]

    @cached_property
    def leading_posteriors(self) -> NamedPosteriors | None:
        leading = sorted({*self.suspected, *self.suspects[:_MOST_LEADING_SUSPECTS]})
        return posteriors.named(self.model, self.posteriors, leading) if self.posteriors else None

    @property
    def ties(self) -> Ties | None:
        """The ties, or None until it is known whether there are any. The count may come later."""
        is_library = self.status == "optimal" and not self.has_evidence
        has_tie = False if is_library else solving.has_tie.known(self)
        return solving.ties.known(self) or (None if has_tie is None else Ties(1 + has_tie, not has_tie))

    @property
    def tie_words(self) -> str:
        if (ties := self.ties) is None or ties.count < 2:
            return ""
        return f"one of {'' if ties.complete else 'at least '}{ties.count:,} ties"

    @property
    def is_best_on_show(self) -> bool:
        return not (self.picked and self.solution) or self.picked.cost == self.solution.lower_bound

    @cached_property
    def _with_best_on_show(self) -> "Analysis":
        return replace(self, picked=None, wording={})

    @property
    def at_best(self) -> "Analysis":
        """Results report this analysis, since stepping to a worse alternative changes no verdict."""
        return self if self.is_best_on_show else self._with_best_on_show

    @property
    def size(self) -> int:
        """About how many places its messages name, which is known without finding them."""
        asked = (each.value for each in self.answers.values() if each.scope == "diagnostics")
        cited = sum(1 + len(each.related) for each in chain(self.model.diagnostics, *asked))
        return (
            1 + cited + 2 * len(self.supports) + len(self.explanation.hypotheses if self.explanation else ())
        )

    @property
    def ranking(self) -> Ranking:
        """The explanations that are listed so far, best first."""
        has_none = self.status in ("no-solution", "inconsistent")
        return solving.ranked_so_far.known(self) or Ranking(tuple(filter(None, [self.explanation])), has_none)

    @property
    def rank(self) -> int:
        """The place of the explanation on show in the ranking, from 0."""
        listed = self.ranking.explanations
        return listed.index(self.explanation) if self.explanation in listed else 0

    @cached_property
    def found(self) -> tuple[SourceDiagnostic, ...]:
        """The diagnostics, each in its own file. What reading found is the file's, and no case's."""
        model = self.model
        asked = (each.value for each in self.answers.values() if each.scope == "diagnostics")
        hints = self.worded(Analysis._hints)
        return (*(() if model.case else of_reading(model)), *hints, *chain(*asked), *self.remarks)

    @cached_property
    def chosen(self) -> Mapping[int, Statement]:
        """The hypotheses on show, by position. They are kept because finding a statement's place is slow."""
        positions = self.model.problem.visible(self.explanation.hypotheses) if self.explanation else ()
        return {position: self.model.hypotheses[position] for position in positions}

    @cached_property
    def diagnostics(self) -> tuple[SourceDiagnostic, ...]:
        """The diagnostics by file and place. Those of included files also show on the `include` line."""
        order = {path: rank for rank, path in enumerate(self.model.documents)}

        def by_place(diagnostics: Iterable[SourceDiagnostic]) -> list[SourceDiagnostic]:
            return sorted(diagnostics, key=lambda one: (order.get(one.path, len(order)), one.span[:2]))

        found = by_place(self.found)
        return tuple(by_place(found + on_include_lines(self.model, found)))

    @cached_property
    def result(self) -> Result:
        placed = diagnostics_of(self.diagnostics, self.model.documents)
        cases = tuple(case.result for case in self.cases)
        return replace(self.bare_result(), diagnostics=placed, cases=cases, **self.fields)

    def bare_result(self) -> Result:
        """The verdict's own part of the RESULT, which holds no place."""
        solution, scale, shown, second = self.solution, self.scale, self.named, solving.runner_up.known(self)
        bound = solution.lower_bound if solution and self.status in ("optimal", "timeout") else None
        return Result(
            path=self.model.root.path,
            status=self.status,
            cost=shown.cost if shown else None,
            lower_bound=bound and scale.reported(bound, is_lower_bound=self.status == "timeout"),
            explanation=shown.hypotheses if shown else None,
            explanations=(shown,) if shown else (),
            diagnostics=(),
            stats=solution.stats if solution else Stats(),
            name=self.model.case and self.model.case.name,
            probability=shown.probability if shown else None,
            confirmed=tuple(self.model.hypotheses[at].name for at in self.confirmed),
            ties=self.ties,
            runner_up=scale.named(second.hypotheses) if second else None,
            posteriors=self.leading_posteriors,
        )

    @property
    def summary(self) -> str:
        """The verdict in one line."""
        return self.worded(Analysis._summary)

    def _summary(self) -> str:
        if self.solution is None:
            return "Not solved: the model has errors"
        if self.status == "inconsistent":
            return "The rules contradict each other"
        if self.status == "no-solution":
            return "No explanation"
        if self.status == "timeout":
            return f"Undecided: {self.scale.bounds_in_words(self.solution)}"
        if not self.has_evidence:
            if self.posteriors and self.model.queries:
                return priors_in_words(self.model, self.posteriors)
            if self.model.cases:
                return "The statements outside the cases are consistent"
            return f"{'Nothing to explain' if self.model.case else 'Library'}: the rules are consistent"
        assert self.named
        faults, others = self.suspected, self.other_suspects
        if self.posteriors:
            return posteriors_in_words(
                self.model, self.named, self.posteriors, faults, others, self.is_best_on_show
            )
        return explanation_in_words(self.model, self.named, faults, self.is_best_on_show)

    def givers(self, manifestation: int, word: Callable[[str], str], most: int) -> str:
        """The chosen hypotheses that give the manifestation, in words. It is empty if there are none."""
        named = [self.chosen[at] for at in self.supports[manifestation]]
        defaults = [each.name for each in named if each.is_default_mode]
        return members([each.name for each in named], defaults, word, most)

    def _hints(self) -> list[SourceDiagnostic]:
        said: dict[tuple[int, ...], tuple[str, tuple[Related, ...]]] = {}
        unaided = "and observations" if self.confirmed else "alone"
        hints, dismissed = [], set(self.caveats.dismissed_manifestations)
        for position, support, each in zip(count(), self.supports, self.model.manifestations):
            if support not in said:
                givers = self.givers(position, quoted, _MOST_NAMES_IN_A_HINT)
                leading = self.scale.leading(support)[:_MOST_PLACES_IN_A_HINT]
                message = f"Explained by {givers}." if givers else f"Follows from the rules {unaided}."
                said[support] = message, places(self.chosen, leading)
            message, related = (_DISMISSED, ()) if position in dismissed else said[support]
            hints.append(SourceDiagnostic("explanation", message, each.span, each.path, related))
        return hints


def unread(path: str) -> Analysis:
    """The analysis of a model that could not be read in time."""
    model = replace(load(path, "", format="pap"), diagnostics=())
    message = f"Time ran out while the model was being read: {Scale(model).bounds_in_words(_UNSOLVED)}."
    return Analysis(model, remarks=(timeout_diagnostic(model, message),))
