import re
from pathlib import Path

import pap_lsp
from pap_lsp.formats.notation import RESERVED
from pap_lsp.formats.parsing import parse
from pap_lsp.source import limits
from tests.formats.documents import format_text

PAGE = (Path(__file__).parents[2] / "docs" / "language.md").read_text(encoding="utf-8")


def test_the_examples_are_sound_and_in_the_standard_layout():
    examples = re.findall(r"```(pap|abd|atms)\n(.*?)```", PAGE, re.DOTALL)
    assert {format for format, _ in examples} == {"pap", "abd", "atms"}
    for format, text in examples:
        assert not parse(text, format=format).diagnostics
        assert format != "pap" or format_text(text) == text


def test_the_examples_pass_with_no_warning():
    for text in re.findall(r"```pap\n(.*?)```", PAGE, re.DOTALL):
        if "expect " in text:
            result = pap_lsp.check(text=text)
            assert result.passed and all(each.severity == "hint" for each in result.diagnostics), text


def test_every_limit_and_reserved_word_is_stated():
    stated = PAGE.partition("## Limits")[2]
    for name, value in vars(limits).items():
        if name.startswith("MAX_"):
            assert f" {value:,}" in stated or f" {value >> 20} MiB" in stated, name
    assert all(f"`{word}`" in PAGE for word in RESERVED)
