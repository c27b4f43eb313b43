from html import escape as html_escape

from hypothesis import given
from hypothesis import strategies as st
from markdown_it import MarkdownIt

from pap_lsp.analysis.style import link
from pap_lsp.source.escaping import code, code_block, escape, printable

PIECES = [*"\\`*_[]()<>&|~!#-+=.:$ a1é\n\t\x1b\u202e", "<b>", "&lt;", "http://a.b", "1. ", "---", "```"]
texts = st.lists(st.sampled_from(PIECES), max_size=8).map("".join).filter(str.strip)
render = MarkdownIt("commonmark").enable(["table", "strikethrough"]).render


def shown(text):
    return html_escape(printable(text), quote=False)


@given(texts)
def test_escaped_text_shows_as_it_is(text):
    assert render(escape(text) + "|") == f"<p>{shown(text)}|</p>\n"
    assert render(link(text, "a (1).pap", 3)) == (f'<p><a href="a%20%281%29.pap#L3">{shown(text)}</a></p>\n')


@given(texts)
def test_code_shows_as_it_is(text):
    assert render(code(text)) == f"<p><code>{shown(text)}</code></p>\n"
    assert render(code_block(text)).count("<pre>") == 1 and render(code_block(text)).endswith("</pre>\n")


def test_ordinary_names_are_left_alone_and_controls_are_spelt_out():
    assert escape("pump.valve_2 is Überdruck") == "pump.valve_2 is Überdruck"
    assert printable("a\x1b[31m\nb\u202e") == r"a\x1b[31m\nb\u202e"
