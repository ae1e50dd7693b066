"""The commands that the docs, the elements' comments and the examples show."""
import re

import pytest

from support import ROOT
from support.launch import run

pytestmark = pytest.mark.unsanitized

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
METERS = sorted((ROOT / "plugins/measure/meters").glob("*.c"))


def blocks(page):
    """Each shell block, with the test that it names if it is not run here."""
    return re.findall(r"^```sh(?: test=(\S+))?\n(.*?)^```", page.read_text(), re.M | re.S)


def run_script(script, folder):
    done = run("bash", "-euo", "pipefail", "-c", script, cwd=folder)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.parametrize("page", [page for page in PAGES if any(
    not test for test, _ in blocks(page))], ids=lambda page: page.name)
def test_the_commands_of_a_page(page, workplace):
    run_script("".join(script for test, script in blocks(page) if not test), workplace)


def test_every_other_block_names_a_test_that_exists():
    tests = "".join(path.read_text() for path in (ROOT / "tests").rglob("test_*.py"))
    named = {test for page in PAGES for test, _ in blocks(page) if test}
    assert {test for test in named if f"def {test}(" not in tests} == set()


def test_every_link_leads_somewhere_and_the_readme_lists_every_page():
    links = {page: {(page.parent / target).resolve() for target in
                    re.findall(r"\]\((?!http)([^)#]+)", page.read_text())} for page in PAGES}
    assert [path for targets in links.values() for path in targets if not path.exists()] == []
    assert set(PAGES[1:]) - links[PAGES[0]] == set()


@pytest.mark.parametrize("source", METERS, ids=lambda source: source.stem)
def test_a_meters_own_launch_line_and_its_example(source, workplace):
    line = re.search(r"\|\[\n(.*?) \* \]\|", source.read_text(), re.S)[1].replace(" * ", "")
    for script in (line, f"pipelines/examples/{source.stem}.sh"):
        assert re.search("PASS|INFO", run_script(script, workplace))


def test_the_demo(tmp_path):
    table = run_script(f"{ROOT}/pipelines/demo.sh --only 8.2,8.3.2 --out {tmp_path}", tmp_path)
    assert re.search(r"Round-trip delay +12[45]\.\d+ ms .* PASS", table)
    assert "AMR 12.2" in (tmp_path / "report.html").read_text()


def test_ci_calls_the_readmes_test_command():
    assert "\ntests/run.sh\n" in (ROOT / ".ci/run").read_text()


def test_the_development_shell(tmp_path):
    found = run_script("unset GST_PLUGIN_PATH; PATH=/usr/bin:/bin "
                       f"meson devenv -C {ROOT}/build -w . "
                       "sh -c 'gst-ecall --version && gst-inspect-1.0 freqmask'", tmp_path)
    assert "gst-ecall 0." in found and "reference-channel" in found


@pytest.mark.long
def test_the_meters_benchmark(tmp_path):
    table = run_script(f"{ROOT}/tests/bench/meters.py --only silentcall --repeats 1", tmp_path)
    assert re.search(r"`silentcall` (\| [\d.]+ ){7}", table)
