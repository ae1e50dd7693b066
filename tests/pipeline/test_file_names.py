"""Files and folders whose names are not UTF-8, as on a disk from an older Windows or Linux."""
import os
import sys
import xml.dom.minidom

import pytest
from gi.repository import GLib

from support import msd
from support.launch import run, tool
from support.report import library, read_report
from support.runs import SIM_RIG, figures, refusal, run_plan, without, write

LATIN_1 = os.fsdecode(b"M\xfcller's \"car\" \\ 1")
# Set on the simulator, and not its default.
TRUTH = ["--sim", "send-delay-ms=61.5"]
DELAY_PLAN = """[delay]
clause=8.2.2
mouth=p1140src signal=css duration-s=2
duration-s=2.5
record=mrp, uplink
meter=p1140delay test=send
"""


@pytest.fixture
def folder(tmp_path):
    (tmp_path / LATIN_1).mkdir()
    return tmp_path / LATIN_1


def test_a_run_and_its_analysis(folder):
    write(folder / "flat.txt", "100 0\n8000 0\n")
    rig = write(folder / "car.rig", SIM_RIG.replace("[mrp]", "[mrp]\nequalisation=flat.txt"))
    plan = write(folder / "own.plan", DELAY_PLAN)
    report = run_plan(folder / "out", "--plan", plan, *TRUTH, rig=rig)
    assert list(figures(report).values()) == [pytest.approx(61.5, abs=0.05)]
    assert report["results"][0]["settings"]["rig"] == "recordings/delay.rig"
    (folder / "out/report.html").read_text(encoding="utf-8")
    xml.dom.minidom.parseString((folder / "out/junit.xml").read_bytes())

    assert tool("analyse", folder / "out", "--out", folder / "again").returncode == 0
    assert figures(read_report(folder / "again/report.json")) == figures(report)


@pytest.mark.parametrize("test, lacking", [("silent-call", []), ("send-loudness_driver", ["mrp"])],
                         ids=["baseline", "reference"])
def test_further_recordings(tmp_path, folder, test, lacking):
    text = without(SIM_RIG, *lacking)
    plain = run_plan(tmp_path / "plain", "--only", test, rig=write(tmp_path / "a.rig", text))
    report = run_plan(folder, "--only", test, rig=write(folder / "car.rig", text))
    assert report["results"] == plain["results"]


def test_no_line_is_printed_that_gst_launch_would_refuse(tmp_path, folder):
    arguments = ["run", "--print", "--only", "send-delay", "--rig"]
    assert "symbolic link" in refusal(*arguments, write(folder / "car.rig", SIM_RIG))
    (tmp_path / "link").symlink_to(folder)
    assert "link/car.rig" in tool(*arguments, tmp_path / "link/car.rig").stdout


@pytest.mark.parametrize("name", [LATIN_1, "NULL", '"speech"'], ids=["latin-1", "null", "quoted"])
def test_a_speech_folder(tmp_path, shared, name):
    (tmp_path / name).symlink_to(shared / "audio/p501")
    report = run_plan(tmp_path / "out", "--only", "send-loudness_driver", "--speech", name,
                      cwd=tmp_path)
    assert [(result["value"], result["warnings"]) for result in report["results"]] == [
        (pytest.approx(13, abs=0.05), [])]


def test_calibration(folder):
    rig = write(folder / "lab.rig", "[rig]\ndevice=ivssim bench-gains=mouth:31\nrate=16000\n"
                "playback-channels=3\ncapture-channels=7\n[mouth]\nchannel=0\n[mrp]\nchannel=0\n")
    assert tool("calibrate", "--rig", rig, "mrp", "mouth").returncode == 0
    assert list(folder.glob("mouth-*.txt"))


@pytest.mark.unsanitized
def test_the_modems_msd_file(folder):
    (folder / "msd.bin").write_bytes(bytes.fromhex(msd.EXAMPLE_HEX))
    done = run(sys.executable, "-c", """if True:
        import ctypes, gi, os, sys
        gi.require_version("Gst", "1.0")
        from gi.repository import Gst
        Gst.init(None)
        modem = Gst.parse_launch("ecallmodem role=ivs")
        ctypes.CDLL("libgobject-2.0.so.0").g_object_set(
            ctypes.c_void_p(hash(modem)), b"msd-location", os.fsencode(sys.argv[1]), None)
        print(modem.set_state(Gst.State.PAUSED).value_nick, modem.set_state(Gst.State.NULL))
        """, folder / "msd.bin")
    assert (done.stdout.split()[0], done.stderr) == ("success", "")


def test_an_error_names_the_file_in_valid_text(folder):
    said = refusal("analyse", folder)
    assert "ller's" in said and "Invalid UTF-8" not in said

    GstEcall = library()[1]
    rig = GstEcall.Rig.new_from_file(str(write(folder / "a.rig", "[mrp]\nchannel=0\n")))
    with pytest.raises(GLib.Error, match="M\ufffdller's"):
        GstEcall.WiringCheck.new(rig).run(None)
