"""Parses a document and what it includes, on a thread that no solve holds up."""

from collections.abc import Callable

from pap_lsp.formats.registry import format_of
from pap_lsp.lsp.revision import Revision
from pap_lsp.lsp.worker import Worker
from pap_lsp.model.loader import Loader
from pap_lsp.model.model import Model
from pap_lsp.source.disk import stamp
from pap_solver import Budget

_FORMATS: dict[str, str] = {"pap": "pap", "abd": "abd", "wcnf": "abd", "atms": "atms"}


class Reader:
    """`stamps` names the other files that the model rests on, each as it was just before it was read."""

    def __init__(self, path: str, language_id: str, unsaved: Callable[[str], str | None]) -> None:
        self.stamps: dict[str, tuple[int, ...]] = {}
        self._path = path
        self._format = format_of(path) or _FORMATS.get(language_id.removeprefix("pap-"))
        self._unsaved = unsaved
        self._worker = Worker(lambda: Loader(self._buffer))

    async def read(self, revision: Revision, budget: Budget) -> Model:
        return revision.model or await self._worker.run(
            lambda loader: self._load(loader, revision, budget), budget
        )

    def close(self) -> None:
        self._worker.close()

    def changed_on_disk(self) -> bool:
        """Whether a file that is not open has changed since this was last asked, or it was read."""
        changed = False
        for path, before in self.stamps.copy().items():
            if (now := stamp(path)) != before and self._unsaved(path) is None:
                self.stamps[path], changed = now, True
        return changed

    def _load(self, loader: Loader, revision: Revision, budget: Budget) -> Model:
        if revision.model is None:
            model = loader.load(self._path, revision.buffer.text, budget, self._format)
            self.stamps = {path: was for path, was in self.stamps.items() if path in model.dependencies}
            revision.model = model
        return revision.model

    def _buffer(self, path: str) -> str | None:
        # Noted before it is read, so that a change during the reading is not missed.
        self.stamps[path] = stamp(path)
        return self._unsaved(path)
