"""Input beyond a stated limit is refused with the reason, under a cap on memory and CPU time."""
import json
import resource

import pytest

from support.launch import run

pytestmark = pytest.mark.unsanitized

MEMORY_BYTES = 1 << 30
CPU_S = 20
FILE = "input"
RIG = "[rig]\ndevice=ivssim\n[uplink]\nchannel=2\n"
TRIAL = "{} " + "00" * 140 + " GSM_FR 13.0 0 0 a 0 0 0 a 0\n"

READERS = {
    "msd": f"gst-ecall msd encode {FILE}",
    "answers": f"gst-ecall post-crash --answers {FILE} --out out",
    "tables": f"gst-ecall tables show {FILE}",
    "rig": f"gst-ecall run --rig {FILE} --list",
    "curve": "gst-ecall run --rig curve.rig --list",
    "plan": f"gst-ecall run --rig sim --plan {FILE} --list",
    "report": f"gst-ecall report {FILE}",
    "campaign": f"gst-ecall campaign --config {FILE} --out out",
    "pattern": "gst-launch-1.0 -q audiotestsrc num-buffers=1 "
               f"! ecallchannel codec=gsm-fr pattern-location={FILE} ! fakesink",
}


def report_with(extra):
    return '{"format": 1, "results": [], "extra": %s}' % extra


def lines(form, count):
    return "".join(map(form.format, range(count)))


BEYOND = {
    "msd-nesting": ("msd", lambda: '{"vin":' + "[" * 60000, "deep"),
    "msd-bytes": ("msd", lambda: "03" * 30000, "140 bytes"),
    "answers-length": ("answers", lambda: "[test]\nmethod=" + "a" * 5000, "4096 bytes"),
    "tables-nesting": ("tables", lambda: "int scramblingSeq[] = " + "{" * 10**6, "scramblingSeq"),
    "tables-values": ("tables", lambda: "int scramblingSeq[] = {" + "0," * 10**6 + "};", "1148"),
    "rig-sections": ("rig", lambda: lines("[{}]\n", 20000), "500 sections"),
    "rig-keys": ("rig", lambda: "[rig]\n" + lines("{}=1\n", 20000), "100 keys"),
    "plan-length": ("plan", lambda: "[plan]\ntitle=" + "a \\\n" * 50000 + "a", "16384 bytes"),
    "curve-points": ("curve", lambda: lines("100.{:05} 0\n", 50000), "20000 points"),
    "curve-rows": ("curve", lambda: lines("{} 0\n", 400000), "300000 rows"),
    "report-nesting": ("report", lambda: report_with("[" * 10**6), "deep"),
    "report-values": ("report", lambda: report_with("[" + "0," * 10**7 + "0]"), "the limit"),
    "report-lists": ("report", lambda: report_with("[" + "[]," * 1900000 + "0]"), "the limit"),
    "report-names": ("report", lambda: report_with(json.dumps(
        [{f"n{i}-{k}": 1 for k in range(1000)} for i in range(100)])), "the limit"),
    "campaign-rows": ("campaign", lambda: lines(TRIAL, 100001), "100000 rows"),
}


def cap():
    resource.setrlimit(resource.RLIMIT_DATA, (MEMORY_BYTES, MEMORY_BYTES))
    resource.setrlimit(resource.RLIMIT_CPU, (CPU_S, CPU_S))


def refusal(reader, folder):
    (folder / "curve.rig").write_text(f"{RIG}equalisation={FILE}\n")
    done = run(*READERS[reader].split(), cwd=folder, preexec_fn=cap)
    assert done.returncode != 0 and len(done.stderr) < 2000
    return done.stderr


@pytest.mark.parametrize("reader", READERS)
def test_a_file_without_end(tmp_path, reader):
    (tmp_path / FILE).symlink_to("/dev/zero")
    assert "the limit" in refusal(reader, tmp_path)


@pytest.mark.parametrize("case", BEYOND)
def test_content_beyond_a_limit(tmp_path, case):
    reader, content, reason = BEYOND[case]
    (tmp_path / FILE).write_text(content())
    assert reason in refusal(reader, tmp_path)
    (tmp_path / FILE).unlink()
