"""Files that an earlier version wrote or read still open, and mean the same."""
import json
import shutil

import pytest

from support import audio, msd
from support.launch import launch, tool
from support.report import library, read_report
from support.snapshot import SAMPLES

FIRST = SAMPLES / "1"


def succeeds(*words, **options):
    done = tool(*words, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_a_runs_folder_with_its_rig_plan_curve_and_recording(tmp_path):
    folder = shutil.copytree(FIRST / "run", tmp_path / "run")
    succeeds("analyse", folder)
    # The unit's 70 ms, less the rig's system delay of 5.
    assert read_report(folder / "report.json")["results"][0]["value"] == pytest.approx(65, abs=0.1)


@pytest.mark.parametrize("name", ["run/report.json", "call.json"])
def test_reports(tmp_path, name):
    succeeds("report", FIRST / name, "--out", tmp_path / "again.json")
    before, after = read_report(FIRST / name), read_report(tmp_path / "again.json")
    assert (after["verdict"], after["events"]) == (before["verdict"], before["events"])
    assert after["results"] and len(after["results"]) == len(before["results"])
    for old, new in zip(before["results"], after["results"]):
        assert old.items() <= new.items()


@pytest.mark.parametrize("name, heading", [("incomplete", "INCOMPLETE"), ("noisy-lab", "INVALID")])
def test_reports_with_a_qualified_verdict(tmp_path, name, heading):
    sample = SAMPLES / f"2/{name}.json"
    assert f"\n{heading}: " in tool("report", sample, "--out", tmp_path / "again.json").stdout
    assert read_report(sample).items() <= read_report(tmp_path / "again.json").items()


@pytest.mark.unsanitized
def test_a_rig_with_a_microphone_for_calibration_only():
    GstEcall = library()[1]
    rig = GstEcall.Rig.new_from_file(str(FIRST.parent / "2/calibration-only.rig"))
    assert [rig.get_channel(role) for role in (GstEcall.Role.MRP, GstEcall.Role.UPLINK)] == [-1, 3]


def test_a_live_rig():
    _, GstEcall = library()
    rig = GstEcall.Rig.new_from_file(str(FIRST / "live.rig"))
    assert rig.is_live() and rig.get_send_system_delay_ms() == 12.5
    assert rig.get_scale_db(GstEcall.Role.UPLINK) == (True, 3.93)
    assert rig.get_inboard_ear() == GstEcall.Role.EAR_LEFT


def test_msd_fields():
    expected = msd.encode(json.loads((FIRST / "msd.json").read_text()))
    assert succeeds("msd", "encode", FIRST / "msd.json").strip() == expected


def test_post_crash_answers(tmp_path):
    succeeds("post-crash", "--answers", FIRST / "answers.ini", "--msd", msd.EXAMPLE_HEX,
             "--out", tmp_path)
    report = read_report(tmp_path / "report.json")
    assert {result["verdict"] for result in report["results"]} == {"pass"}
    # They are for the EU, and say nothing of its status sequence and power supply.
    assert report["verdict"] == "info"
    assert [entry["clause"] for entry in report["not-run"]] == ["3.1.1(b)", "3.3", "3.4"]


def test_imported_tables(tmp_path):
    (tmp_path / "gst-ecall").mkdir()
    shutil.copy(FIRST / "tables.rom", tmp_path / "gst-ecall/ecall_rom.c")
    launch(f"ecallloopsrc loop=call duration-s=8 ! ecallmodem role=ivs msd={msd.EXAMPLE_HEX} "
           f"tables-location={FIRST}/tables.rom ! ecallmodem role=psap ! tee name=t "
           f"! ecallloopsink loop=call t. ! queue ! ecallreport location={tmp_path}/call.json",
           env={"XDG_DATA_HOME": str(tmp_path)})
    result = read_report(tmp_path / "call.json")["results"][-1]
    assert result["details"]["msd-hex"].startswith(msd.EXAMPLE_HEX) and not result["warnings"]


def test_a_campaigns_table_with_an_error_pattern(tmp_path):
    tool("campaign", "--config", FIRST / "campaign.txt", "--out", tmp_path)
    rows = [line.split() for line in (tmp_path / "results.txt").read_text().splitlines()]
    assert [row[:12] for row in rows] == [
        line.split() for line in (FIRST / "campaign.txt").read_text().splitlines()]
    assert all("S" in row[12:] and row[1] in row[12:] for row in rows)


def test_a_rigs_noise_filters(tmp_path):
    """Loudspeaker 1 plays half of the second microphone's noise, 10 samples late."""
    noise = audio.write(tmp_path / "a.wav", [audio.noise(1, 8000, n, -40) for n in (1, 2)], 8000)
    launch(f"p1140src role=noise signal=file location={noise} file-scale-db=0 lead-in-s=0 "
           f"rate=8000 rig={SAMPLES}/3/noise.rig noise-channel=1 ! wavenc "
           f"! filesink location={tmp_path}/1.wav")
    assert audio.read(tmp_path / "1.wav", 8000)[10:8010] == pytest.approx(
        audio.noise(1, 8000, 2, -40) / 2 / 10, abs=2e-5)


@pytest.mark.parametrize("name, last_line", [
    ("whole-plan.json", "FAIL: 1 failed"), ("repeated/report.json", "FAIL: 2 failed"),
    ("unreported.json", "INFO: 1 for information; deviations: unreported-conditions")])
def test_reports_with_a_cover_limits_and_uncertainties(tmp_path, name, last_line):
    sample = SAMPLES / "4" / name
    assert f"\n{last_line}" in tool("report", sample, "--out", tmp_path / "again.json").stdout
    before, after = read_report(sample), read_report(tmp_path / "again.json")
    for field in "results", "notes", "equipment", "limits", "to-report":
        assert after.get(field) == before.get(field)


def test_a_runs_folder_with_repeats_limits_and_stated_instruments(tmp_path):
    folder = shutil.copytree(SAMPLES / "4/repeated", tmp_path / "run")
    assert tool("analyse", folder).returncode == 1
    report = read_report(folder / "report.json")
    assert [(result["verdict"], result["uncertainty"]["parts"]["system-delay"])
            for result in report["results"]] == [("fail", 1)] * 2
    assert [instrument["serial"] for instrument in report["equipment"]] == ["1042", "77"]
