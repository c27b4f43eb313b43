"""Fuzzes one parser with atheris, which must be installed first.

python -m tests.fuzz.parsers pap|abd|atms [-max_total_time=600] [other libFuzzer options]
"""

import sys
import tempfile
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["pap_lsp.formats"]):
    # These are otherwise imported on first use, too late to be instrumented.
    import pap_lsp.formats.abd
    import pap_lsp.formats.atms  # noqa: F401
    from tests.formats.invariants import check_bytes
    from tests.formats.texts import PIECES, SAMPLES


def main():
    program, format, *options = sys.argv
    with tempfile.TemporaryDirectory() as folder:
        seeds, words = Path(folder, "seeds"), Path(folder, "words")
        seeds.mkdir()
        for number, text in enumerate([SAMPLES[format], *SAMPLES[format].splitlines()]):
            (seeds / str(number)).write_bytes(text.encode())
        escaped = ("".join(f"\\x{byte:02x}" for byte in word.encode()) for word in PIECES[format].split(" "))
        words.write_text("".join(f'"{word}"\n' for word in escaped))
        arguments = [program, str(seeds), f"-dict={words}", "-max_len=400", "-timeout=30", *options]
        atheris.Setup(arguments, lambda data: check_bytes(data, format))
        atheris.Fuzz()


if __name__ == "__main__":
    main()
