"""`--format html`, in a real browser: on screen, and printed."""

import html
import json
import os
import re
import shutil
import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(
    not (shutil.which("chromium") and shutil.which("pdftotext")), reason="needs Chromium and pdftotext"
)

MARKUP = "<img src=x><b>Seal & shaft</b>"
MODEL = f"""\
rule "{MARKUP}" -> no_flow & puddle
rule jammed -> no_flow & hot
rule blocked -> no_flow
hypothesis "{MARKUP}" probability 4%
hypothesis jammed probability 2%
hypothesis blocked probability 1%
repair "{MARKUP}" cost 50
repair jammed cost 50
repair blocked cost 50
check puddle
check hot cost 2
manifestation no_flow
"""
# The page forbids scripts, so a copy without that policy is what reports on itself.
PROBE = """<script>
const steps = [...document.querySelectorAll(".step h4")];
const shown = () => steps.filter(step => step.offsetParent).map(step => step.innerText);
const found = {first: shown(), images: document.images.length};
found.verdict = document.querySelector(".verdict").innerText;
document.querySelector(".step a").click();
found.second = shown();
document.querySelector(".again a").click();
found.again = shown();
document.title = JSON.stringify(found);
</script>"""


@pytest.fixture
def page(tmp_path):
    command = [sys.executable, "-m", "pap_lsp", "--check", "-", "--procedure", "--format", "html"]
    made = subprocess.run(command, input=MODEL.encode(), capture_output=True, check=True)
    (path := tmp_path / "report.html").write_bytes(made.stdout)
    return path


def chromium(page, *flags):
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    quiet = [
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--disable-quic",
    ]
    command = [
        "chromium",
        "--headless",
        "--disable-gpu",
        "--no-first-run",
        *quiet,
        *["--no-sandbox"] * is_root,
    ]
    command += ["--host-resolver-rules=MAP * ~NOTFOUND", f"--user-data-dir={page.parent / 'profile'}"]
    return subprocess.run(
        [*command, *flags, page.as_uri()], capture_output=True, encoding="utf-8", check=True
    ).stdout


def test_on_screen_the_procedure_is_clicked_through_a_step_at_a_time(page):
    text = page.read_text(encoding="utf-8")
    assert not re.search(r"<script|<link|<img|url\(|href=\"[^#]", text)
    page.write_text(re.sub("<meta http-equiv.*", "", text) + PROBE, encoding="utf-8")
    found = json.loads(html.unescape(re.search("<title>(.*)</title>", chromium(page, "--dump-dom"))[1]))
    assert found == {
        "first": ["Step 1. Check: puddle"],
        "second": ["Step 2. Check: hot"],
        "again": ["Step 1. Check: puddle"],
        "verdict": f"{MARKUP}, 58% (then jammed, 29%)",
        "images": 0,
    }


def test_in_print_every_step_shows(page):
    chromium(page, f"--print-to-pdf={page.with_suffix('.pdf')}", "--no-pdf-header-footer")
    printed = subprocess.check_output(["pdftotext", page.with_suffix(".pdf"), "-"], encoding="utf-8")
    assert all(text in printed for text in ("Step 1. Check: puddle", "Step 2. Check: hot", MARKUP, "58%"))
    assert "Start again" not in printed
