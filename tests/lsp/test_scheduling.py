"""The faults that users of other solver-backed editors report, and cancellation."""

import asyncio
import sys
import threading
from pathlib import Path
from unittest.mock import Mock

import pytest
from lsprotocol import types
from pygls.exceptions import JsonRpcException

from pap_lsp.analysis.outcome import Analysis
from pap_lsp.ide.verdict import Verdicts
from pap_lsp.lsp.buffer import Buffer
from pap_lsp.lsp.publishing import Publisher
from pap_lsp.lsp.revision import Revision
from pap_lsp.model.loader import load
from tests.lsp.editor import running_editor
from tests.lsp.models import CAR, HARD, INCIDENTS, TIED, pigeonhole

FAULTY_SERVER = (sys.executable, "-u", str(Path(__file__).with_name("faulty_server.py")))
# The verdict is easy, but every other question about `doomed` is a pigeonhole problem.
HARD_AFTERWARDS = CAR + "hypothesis doomed cost 50\nrule doomed -> no_crank\n" + pigeonhole(12, "!doomed | ")


async def test_a_trivial_edit_after_100_hard_ones_is_answered(editor):
    tab = editor.open(HARD)
    await tab.latest(state="solving")
    for number in range(100):
        tab.append(f"rule extra{number} -> effect\n")
        await asyncio.sleep(0.002 * (number % 3))
    tab.replace("!easy", "easy")
    assert (await tab.done())["explanation"] == ["cause"]
    assert [status["version"] for status in editor.received["pap/status"] if status["state"] == "done"] == [
        102
    ]


async def test_no_cpu_is_burnt_after_a_verdict(editor):
    tab = editor.open(HARD_AFTERWARDS)
    assert (await tab.done())["cost"] == 2
    await editor.falls_idle()


async def test_a_time_out_gives_a_warning_and_no_cpu_is_burnt_after_it(editor):
    editor.configure(timeout=0.5)
    tab = editor.open(HARD)
    await tab.done(status="timeout")
    assert tab.marks() == [("timeout", "manifestation effect")]
    assert (await tab.lens()).arguments[0]["timeout"] == 0
    await editor.falls_idle()


async def test_closing_a_document_ends_its_solve_and_its_threads(editor):
    await editor.falls_idle()
    threads = editor.process.num_threads()
    tab = editor.open(HARD)
    await tab.latest(state="solving")
    tab.close()
    await editor.falls_idle()
    assert editor.process.num_threads() <= threads


@pytest.mark.parametrize(("addition", "codes"), [("rule (\n", ["syntax"]), (HARD, [])])
async def test_the_old_verdict_goes_at_a_syntax_error_or_a_long_solve(editor, addition, codes):
    tab = editor.open(CAR)
    await tab.done()
    tab.append(addition)
    await editor.until(lambda: tab.published.version == tab.version)
    assert [code for code, _ in tab.marks()] == codes
    assert not await tab.hints()
    assert "flat_battery" not in (await tab.lens()).title
    assert all(status["result"]["explanation"] is None for status in tab.notifications())


async def test_edits_in_mid_solve_never_leave_two_solves_running(tmp_path):
    async with running_editor(tmp_path, command=FAULTY_SERVER) as editor:
        tab = editor.open(HARD)
        for number in range(5):
            await tab.latest(state="solving")
            await asyncio.sleep(0.05)
            tab.append(f"rule extra{number}\n")
        tab.replace("!easy", "easy")
        assert (await tab.done())["status"] == "optimal"
        await editor.falls_idle()


async def test_the_time_limit_covers_reading(editor):
    editor.configure(timeout=0.01)
    tab = editor.open(CAR + "".join(f"rule a{number} & b -> a{number + 1}\n" for number in range(100_000)))
    result = await tab.done(status="timeout")
    assert result["stats"]["sat_calls"] == 0
    assert "being read" in result["diagnostics"][0]["message"]
    await editor.falls_idle()


async def test_the_time_limit_covers_encoding(editor):
    editor.configure(timeout=0.3)
    atoms = ", ".join(f"a{number}" for number in range(200))
    tab = editor.open(CAR + "".join(f"rule atmost(9, b{number}, {atoms})\n" for number in range(300)))
    assert (await tab.done(status="timeout"))["stats"]["sat_calls"] == 0


async def test_an_internal_error_or_stray_output_ends_no_later_solve(tmp_path):
    async with running_editor(tmp_path, command=FAULTY_SERVER) as editor:
        tab = editor.open(CAR)
        await tab.done()
        tab.append("rule crash\n")
        assert (await tab.done(reason="error"))["status"] == "timeout"
        assert tab.marks() == []
        assert "the solver broke" in editor.messages[0]
        for old, new in [("crash", "late_crash"), ("late_crash", "chatter")]:
            tab.replace(old, new)
            assert (await tab.done())["cost"] == 2
            assert len(await tab.hints()) == 3


async def test_slow_warnings_get_as_long_as_a_solve_and_are_never_dropped_in_silence(tmp_path):
    async with running_editor(tmp_path, command=FAULTY_SERVER) as editor:
        tab = editor.open(CAR + "rule vast\nrule !corroded_earth\n" + pigeonhole(guard="true | "))
        await tab.done()
        await editor.until(lambda: ("impossible-hypothesis", "corroded_earth") in tab.marks())
        editor.configure(timeout=9)
        tab.append("rule more\n")
        await tab.done()
        await editor.until(lambda: any("all warnings" in each.message for each in tab.published.diagnostics))


async def test_hard_documents_do_not_starve_an_easy_one(editor):
    hard = [editor.open(HARD, f"hard{number}.pap") for number in range(3)]
    for tab in hard:
        await tab.latest(state="solving")
    assert (await editor.open(CAR).done())["cost"] == 2
    assert all(tab.notifications()[-1]["state"] == "solving" for tab in hard)


async def test_a_long_solve_shows_progress_with_bounds_and_can_be_cancelled_there(editor):
    tab = editor.open(HARD)
    [begin, *_] = await editor.until(lambda: editor.received[types.PROGRESS])
    assert begin.value.items() >= {"kind": "begin", "title": "Solving model.pap", "cancellable": True}.items()
    assert begin.value["message"].startswith("cost at least")
    editor.client.window_work_done_progress_cancel(types.WorkDoneProgressCancelParams(begin.token))
    assert (await tab.done(reason="cancelled"))["status"] == "timeout"
    await editor.until(lambda: editor.received[types.PROGRESS][-1].value["kind"] == "end")


async def test_the_lens_cancels_a_solve_and_starts_it_again(editor):
    tab = editor.open(HARD)
    await tab.run(await tab.lens())
    await tab.done(reason="cancelled")
    assert tab.marks() == []
    await editor.falls_idle()
    await tab.run(await tab.lens())
    await tab.latest(state="solving")
    await tab.command("pap.solve", timeout=0.1)
    await tab.done(status="timeout", reason=None)


@pytest.mark.parametrize(("ending", "code"), [("request", -32800), ("command", -32800), ("edit", -32801)])
async def test_a_hard_question_can_be_ended(editor, ending, code):
    tab = editor.open(HARD_AFTERWARDS)
    await tab.done()
    place = tab.position("doomed")
    arguments = [{"uri": tab.uri, "position": {"line": place.line, "character": place.character}}]
    params = types.ExecuteCommandParams("pap.whyNot", arguments)
    response = editor.client.protocol.send_request(types.WORKSPACE_EXECUTE_COMMAND, params, msg_id=ending)
    await editor.until(lambda: any("Trying" in str(each.value) for each in editor.received[types.PROGRESS]))
    if ending == "request":
        editor.client.cancel_request(types.CancelParams(ending))
    elif ending == "command":
        await tab.command("pap.cancel")
    else:
        tab.replace("cost 2", "cost 1")
    with pytest.raises(JsonRpcException) as raised:
        await asyncio.wait_for(asyncio.wrap_future(response), 10)
    assert raised.value.code == code
    assert (await tab.done())["status"] == "optimal"
    await editor.falls_idle()


async def test_a_hard_question_has_the_time_limit(editor):
    tab = editor.open(HARD_AFTERWARDS)
    await tab.done()
    editor.configure(timeout=0.2)
    assert "Time ran out" in (await tab.command("pap.whyNot", position=tab.position("doomed")))["markdown"]


async def test_cancelling_a_solve_ends_the_question_that_waits_for_it(editor):
    tab = editor.open(HARD)
    question = asyncio.create_task(tab.command("pap.nextChecks"))
    await editor.until(lambda: editor.received[types.PROGRESS])
    await tab.command("pap.cancel")
    with pytest.raises(JsonRpcException, match="Cancelled"):
        await question
    await tab.done(reason="cancelled")
    await editor.falls_idle()


async def test_a_question_after_time_ran_out_in_reading(editor):
    editor.configure(timeout=1e-6)
    tab = editor.open(CAR)
    await tab.done(status="timeout")
    reply = await tab.command("pap.explainManifestation", position=tab.position("manifestation"))
    assert "Time ran out" in reply["markdown"]


@pytest.mark.parametrize("text", [CAR, INCIDENTS, TIED, CAR + "manifestation nothing\n"])
async def test_an_old_version_is_freed_without_a_collection(tmp_path, text):
    log = tmp_path / "freed"
    log.touch()
    noting = f"""
import gc
from pap_lsp.formats.document import Document
from pap_lsp.lsp.main import serve

def note(document):
    with open({str(log)!r}, "a") as file:
        print(document.text.count("extra"), file=file)

Document.__del__ = note
gc.disable()
gc.collect = lambda: 0
serve(None)
"""
    async with running_editor(tmp_path, command=(sys.executable, "-c", noting)) as editor:
        tab = editor.open(text)
        for number in range(5):
            await tab.done()
            await tab.hints()
            tab.append(f"rule extra{number}\n")
        await tab.done()
        await tab.hints()
    assert {"0", "1", "2"} <= set(log.read_text().split())


async def test_a_slow_reading_is_not_shown_as_a_time_out(editor):
    tab = editor.open(CAR + "".join(f"rule a{number} & b -> a{number + 1}\n" for number in range(60_000)))
    await tab.done()
    assert all(each["headline"].startswith("Solving") for each in tab.notifications()[:-1])


async def test_news_that_was_cancelled_while_it_was_made_is_sent_next_time():
    analysis = Analysis(load("model.pap", "rule (\n" * 70))
    revision = Revision(1, Buffer.of(analysis.model.root.text), model=analysis.model)
    revision.update(Verdicts.of(analysis.model).knowing(analysis))
    is_being_made, may_finish, client = threading.Event(), threading.Event(), Mock()

    def convert(_, diagnostics):
        is_being_made.set()
        may_finish.wait(30)
        return [{} for _ in diagnostics]

    client.diagnostics = convert
    publisher = Publisher(client, "file:///model.pap", Mock())
    first = asyncio.create_task(publisher.news(revision))
    await asyncio.to_thread(is_being_made.wait, 30)
    first.cancel()
    may_finish.set()
    await publisher.news(revision)
    client.board.post.assert_called_once()
