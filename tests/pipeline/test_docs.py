"""The commands that the docs, the elements' comments and the examples show."""
import re
import shutil

import pytest

from support import ROOT, manual
from support.launch import run

pytestmark = pytest.mark.unsanitized

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
METERS = sorted((ROOT / "plugins/measure/meters").glob("*.c"))


def run_script(script, folder):
    done = run("bash", "-euo", "pipefail", "-c", script, cwd=folder)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def plain_commands(page):
    return "".join(block.script for block in manual.blocks(page.read_text()) if not block.claim)


@pytest.mark.parametrize("page", filter(plain_commands, PAGES), ids=lambda page: page.name)
def test_the_commands_of_a_page(page, workplace):
    run_script(plain_commands(page), workplace)


def test_every_other_block_is_run_by_what_it_names_or_says_that_it_is_not():
    faults = [f"{page.name}: {fault}" for page in PAGES
              for fault in manual.false_claims(page.name, page.read_text())]
    assert not faults, "\n".join([*faults, "See docs/architecture.md#the-manuals-commands."])


@pytest.mark.parametrize("claim, script, fault", [
    ("test=test_that_nobody_wrote", "gst-ecall run", "there is no test"),
    ("test=test_every_fuzz_target_has_seeds", "tests/fuzz/run.sh", "starts no process"),
    ("test=test_an_installed_copy_works", "sudo dpkg-buildpackage", "not name dpkg-buildpackage"),
    ("test=test_suite", "gst-ecall calibrate", "not name calibrate"),
    ("test=test_suite", "gst-ecall campaign \\\n  --suite --speech p501", "not name --speech"),
    ("run-by=.ci/run", "tests/fuzz/run.sh --seconds 300", "lacks the line"),
    ("not-run", "gst-ecall run", "No test runs"),
    ("tested", "gst-ecall run", "unknown")])
def test_a_false_claim_is_found(claim, script, fault):
    found, = manual.false_claims("page.md", f"Type this:\n\n```sh {claim}\n{script}\n```\n")
    assert fault in found


def test_every_link_leads_to_its_heading_and_the_readme_lists_every_page():
    assert [f"{page.name}: {link}" for page in PAGES for link in manual.links(page.read_text())
            if not manual.resolves(page, link)] == []
    listed = {ROOT / link.partition("#")[0] for link in manual.links(PAGES[0].read_text())}
    assert set(PAGES[1:]) - listed == set()


def test_a_broken_link_is_found():
    page = ROOT / "docs/architecture.md"
    text = "[a](#tests) [b\nc](glossary.md#gst-ecalls-own-words) [d](#test) [e](no.md) [f](images)"
    assert [manual.resolves(page, link) for link in manual.links(text)] == [
        True, True, False, False, True]


def test_every_page_that_the_source_names_exists():
    named = {(source, link) for folder in ("gst", "plugins", "pipelines", "subprojects", "debian")
             for source in (ROOT / folder).rglob("*") if source.is_file()
             for link in re.findall(rb"docs/[\w-]+\.md(?:#[\w-]+)?", source.read_bytes())}
    assert named
    assert [pair for pair in named if not manual.resolves(PAGES[0], pair[1].decode())] == []


def words_of(line, figure=float):
    return [figure(word) if re.fullmatch(r"-?\d+\.\d\d", word) else word
            for word in re.findall(r"[^\s()]+", line)]


def test_the_tutorial(tmp_path):
    """In an empty folder, each step prints the lines that the page shows after it."""
    parts = re.findall(r"^```(sh test=\w+|text)\n(.*?)^```",
                       (ROOT / "docs/tutorial.md").read_text(), re.M | re.S)
    script = "".join(text if kind != "text" else "echo SHOWN\n" for kind, text in parts)
    done = run("bash", "-c", "exec 2>&1\n" + script, cwd=tmp_path)
    shown = [text for kind, text in parts if kind == "text"]
    assert len(shown) >= 5 and done.stdout.startswith("gst-ecall "), done.stdout
    for text, output in zip(shown, done.stdout.split("SHOWN\n")[:-1], strict=True):
        printed = [words_of(line) for line in output.splitlines()]
        for line in text.splitlines():
            near = words_of(line, lambda word: pytest.approx(float(word), abs=0.03))
            assert line == "..." or near in printed, f"{line}\n{output}"
    page = (tmp_path / "ecall-tutorial/muffled/report.html").read_text()
    assert all(part in page for part in ("Check first", "<audio", "2500 Hz", "630 Hz"))
    shutil.rmtree(tmp_path)


def test_each_clause_has_advice_with_a_fault_that_fails_it():
    sections = dict(re.findall(r"^## (.*)\n((?s:.*?))(?=^## |\Z)",
                               (ROOT / "docs/failures.md").read_text(), re.M))
    numbers = [number for heading in sections for number in re.findall(r"\d[\d.]+", heading)]
    plan = (ROOT / "pipelines/plans/p1140.plan").read_text()
    assert [clause for clause in re.findall(r"^clause=(.*)", plan, re.M)
            if not any(f"{clause}.".startswith(f"{number}.") for number in numbers)] == []

    # test_simulated_faults.py holds this table against the simulator.
    rows = re.findall(r"^\| `([a-z-]+)` \|.*\| (8\.[0-9., ]+) \|$",
                      (ROOT / "docs/simulator.md").read_text(), re.M)
    assert {(fault, heading.split()[0]) for heading, text in sections.items()
            for fault in re.findall(r"`fault=([a-z-]+)`", text)} == {
        (fault, clause) for fault, clauses in rows for clause in clauses.split(", ")}


@pytest.mark.parametrize("source", METERS, ids=lambda source: source.stem)
def test_a_meters_own_launch_line_and_its_example(source, workplace):
    line = re.search(r"\|\[\n(.*?) \* \]\|", source.read_text(), re.S)[1].replace(" * ", "")
    for script in (line, f"pipelines/examples/{source.stem}.sh"):
        assert re.search("PASS|INFO", run_script(script, workplace))


def test_the_demo(tmp_path):
    table = run_script(f"{ROOT}/pipelines/demo.sh --only 8.2,8.3.2 --out {tmp_path}", tmp_path)
    assert re.search(r"Round-trip delay +12[45]\.\d+ ms .* PASS", table)
    assert "AMR 12.2" in (tmp_path / "report.html").read_text()


def test_the_development_shell(tmp_path):
    found = run_script("unset GST_PLUGIN_PATH; PATH=/usr/bin:/bin "
                       f"meson devenv -C {ROOT}/build -w . "
                       "sh -c 'gst-ecall --version && gst-inspect-1.0 freqmask'", tmp_path)
    assert "gst-ecall 0." in found and "reference-channel" in found


@pytest.mark.long
def test_the_meters_benchmark(tmp_path):
    table = run_script(f"{ROOT}/tests/bench/meters.py --only silentcall --repeats 1", tmp_path)
    assert re.search(r"`silentcall` (\| [\d.]+ ){7}", table)
