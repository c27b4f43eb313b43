"""What is wrong, or worth saying, at a place in a source file."""

from typing import Literal, NamedTuple, TypeAlias

from pap_lsp.source.spans import FILE_START, Edit, Fix, Related, Span

Severity: TypeAlias = Literal["error", "warning", "hint"]
Tag: TypeAlias = Literal["unnecessary"]

CODES: dict[str, tuple[Severity, str]] = {
    "syntax": ("error", "The text does not follow the grammar."),
    "include": ("error", "An included file cannot be used."),
    "encoding": ("error", "The file's bytes cannot be read as text."),
    "limit": ("error", "The input is past a stated limit."),
    "duplicate-label": ("error", "Two statements have the same label."),
    "mixed-weights": ("error", "The model has both costs and probabilities."),
    "component": ("error", "A component, or an instance of one, cannot be used."),
    "undefined-name": ("error", "A query, check or repair names something that the model does not have."),
    "tree": ("error", "A fault tree is incomplete or contradicts itself."),
    "table": ("error", "A table cannot be read as faults and symptoms."),
    "unsupported": ("error", "The file uses a construct that cannot be honoured."),
    "inconsistent-theory": ("error", "These rules contradict each other."),
    "refuted-manifestation": ("error", "The rules contradict these manifestations."),
    "no-solution": ("error", "No hypotheses explain these manifestations."),
    "impossible-evidence": ("error", "No combination of faults fits what was seen."),
    "expectation-failed": ("error", "The answer is not the expected one."),
    "timeout": ("warning", "Time ran out before the answer was proved."),
    "truncated": ("warning", "The file has fewer clauses than its header declares."),
    "doubtful-import": ("warning", "A table or tree could be read in another way, with another answer."),
    "empty": ("warning", "The model has no statement."),
    "impossible-hypothesis": ("warning", "The rules contradict this hypothesis."),
    "redundant-hypothesis": ("warning", "The rules already imply this hypothesis."),
    "unused-hypothesis": ("warning", "Nothing connects this hypothesis to a manifestation."),
    "duplicate-statement": ("warning", "This statement repeats another."),
    "possible-typo": ("warning", "This name is used once and resembles another."),
    "unknown-evidence": ("warning", "No rule or hypothesis has this name."),
    "idle-observation": ("warning", "This observation of a symptom changes nothing."),
    "idle-query": ("warning", "This query cannot give the figure that it seems to ask for."),
    "explanation": ("hint", "The chosen hypotheses that give this manifestation."),
    "ruled-out": ("hint", "An observation excludes this hypothesis."),
    "confirmed": ("hint", "An observation entails this hypothesis."),
    "expected-no-solution": ("hint", "Why there is no explanation, in a model that expects none."),
}
"""Each code's severity and meaning."""


class SourceDiagnostic(NamedTuple):
    """The message is plain text of bounded length, and may quote the user's. Fixes edit `path`.

    Its span counts from 0. The public `Diagnostic` is made from it, and counts as people do.
    """

    code: str
    message: str
    span: Span
    path: str = ""
    related: tuple[Related, ...] = ()
    fixes: tuple[Fix, ...] = ()
    tags: tuple[Tag, ...] = ()
    is_echo: bool = False
    """Whether it only repeats, on an `include` line, what is found in the included file."""
    is_note: bool = False
    """Whether it says how a file was understood, which is a hint whatever its code."""

    @property
    def severity(self) -> Severity:
        return "hint" if self.is_note else CODES[self.code][0]

    @property
    def fix(self) -> Fix | None:
        """The preferred fix."""
        return self.fixes[0] if self.fixes else None

    def placed(self, path: str, lines: int) -> "SourceDiagnostic":
        """The same diagnostic in this file, that many lines further down."""
        fixes = tuple(
            Fix(title, tuple(Edit(span.moved(lines), text) for span, text in edits))
            for title, edits in self.fixes
        )
        related = tuple(each._replace(path=each.path or path) for each in self.related)
        return self._replace(path=path, span=self.span.moved(lines), fixes=fixes, related=related)


class Rejected(Exception):
    """A reader raises this to give up on one statement or file, and then records its diagnostic.

    If a whole file is rejected, `text` is what the span points into.
    """

    def __init__(
        self, message: str, span: Span, fix: Fix | None = None, code: str = "syntax", text: str = ""
    ) -> None:
        super().__init__(message)
        self.diagnostic, self.text = SourceDiagnostic(code, message, span, fixes=(fix,) if fix else ()), text


def past_limit(message: str, span: Span = FILE_START) -> Rejected:
    return Rejected(message, span, code="limit")
