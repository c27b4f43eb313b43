"""Fuzzes one reader with atheris, which must be installed first.

python -m tests.fuzz.parsers pap|abd|atms|tree|galileo|table|markdown|workbook [-max_total_time=600] [more]
"""

import sys
import tempfile
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["pap_lsp.formats"]):
    # These are otherwise imported on first use, too late to be instrumented.
    import pap_lsp.formats.abd
    import pap_lsp.formats.atms
    import pap_lsp.formats.tables.importer
    import pap_lsp.formats.trees  # noqa: F401
    from tests.fuzz.targets import TARGETS


def main():
    program, name, *options = sys.argv
    target = TARGETS[name]
    with tempfile.TemporaryDirectory() as folder:
        seeds, words = Path(folder, "seeds"), Path(folder, "words")
        seeds.mkdir()
        for number, data in enumerate(target.seeds):
            (seeds / str(number)).write_bytes(data)
        escaped = ("".join(f"\\x{byte:02x}" for byte in word.encode()) for word in target.words)
        words.write_text("".join(f'"{word}"\n' for word in escaped))
        arguments = [
            program,
            str(seeds),
            f"-dict={words}",
            f"-max_len={target.longest}",
            "-timeout=30",
            *options,
        ]
        # Fuzz() puts the working Mutate in place, so it must be looked up late.
        mutator = target.mutator(lambda data, longest: atheris.Mutate(data, longest))
        atheris.Setup(arguments, target.check, custom_mutator=mutator)
        atheris.Fuzz()


if __name__ == "__main__":
    main()
