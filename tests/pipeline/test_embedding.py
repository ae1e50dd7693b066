"""The library from C and Python, and the examples that show it."""
import json
import re
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest
import soundfile

from support import BUILD, ROOT, msd
from support.launch import run, tool
from support.report import library, read_report

Gst, GstEcall = library()
from gi.repository import GLib  # noqa: E402

EXAMPLES = ROOT / "pipelines/examples"
RATE = 16000
# Python frees nothing at exit, and matplotlib, GTK and the compiler are not ours.
foreign = pytest.mark.unsanitized


def noise_and_echo(seconds):
    """Noise, and half of it 25 ms later."""
    noise = np.random.default_rng(1).normal(0, 0.1, round(seconds * RATE)).astype(np.float32)
    return np.column_stack([noise, 0.5 * np.roll(noise, 400)])


@pytest.fixture
def recording(tmp_path):
    path = tmp_path / "a 'take' ! 1.wav"
    soundfile.write(path, noise_and_echo(4), RATE, "FLOAT")
    return path


def python(script, *arguments, **options):
    return run(sys.executable, EXAMPLES / "python" / script, *arguments, **options)


def test_a_typed_result_outlives_its_report():
    samples = GLib.Bytes.new(noise_and_echo(4).tobytes())
    report = GstEcall.Report.new()
    report.add_result(GstEcall.measure("freqmask", ["test=send"], samples, 2, RATE))
    result, = report.get_results()
    del report
    check, curve = result.get_checks()[0], result.get_curves()[0]
    assert (result.get_clause(), result.get_verdict()) == ("8.5.1", GstEcall.Verdict.PASS)
    assert result.get_details().get_value("delay-ms") == pytest.approx(25, abs=0.02)
    del result

    assert check.is_binding() and check.is_ok() and check.get_min() == 0
    x, y, upper = (np.frombuffer(series.get_data())
                   for series in (curve.get_x(), curve.get_y(), curve.get_upper()))
    assert curve.is_log_x() and 1000 in x and len(x) == len(y) == len(upper)
    assert np.ptp(y) < 0.2, "a gain is flat"


def test_all_of_the_library_can_be_called_from_python():
    """But for what takes a variable number of arguments or frees, or is for elements in C."""
    gir = (BUILD / "gst/ecall/introspection/GstEcall-1.0.gir").read_text()
    assert set(re.findall(r'c:identifier="gst_ecall_(\w+)"\s+introspectable="0"', gir)) == {
        "result_add_curve", "result_add_warning", "result_free", "result_set_details",
        "result_set_invalid", "result_withhold"}


@foreign
@pytest.mark.long
def test_a_thousand_cycles_leave_memory_flat(tmp_path):
    # Blocks that an allocator keeps for reuse would count as growth.
    done = run(sys.executable, ROOT / "tests/support/cycles.py", tmp_path, 1000,
               env={"G_SLICE": "always-malloc", "GLIBC_TUNABLES": "glibc.malloc.tcache_count=0"})
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout)["heap-growth-bytes-per-cycle"] < 16, "half of the least block"


@foreign
def test_c_example_against_the_installed_library(tmp_path, recording):
    run("meson", "install", "-C", BUILD, "--no-rebuild", "--destdir", tmp_path, check=True)
    package, = tmp_path.rglob("gstreamer-ecall-1.0.pc")
    package.write_text(package.read_text().replace("prefix=/", f"prefix={tmp_path}/", 1))
    libdir = package.parents[1]
    env = {"PKG_CONFIG_PATH": str(package.parent), "LD_LIBRARY_PATH": str(libdir),
           "GST_PLUGIN_PATH": str(libdir / "gstreamer-1.0"),
           "GST_REGISTRY": str(tmp_path / "registry.bin")}
    flags = run("pkg-config", "--cflags", "--libs", "gstreamer-ecall-1.0", env=env).stdout.split()
    run("cc", "-Wall", "-Werror", EXAMPLES / "c/measure.c", *flags, "-o", tmp_path / "measure",
        check=True)

    done = run(tmp_path / "measure", recording, tmp_path / "report.json", env=env)
    assert done.returncode == 0 and "info, 25.00 ms" in done.stdout
    assert read_report(tmp_path / "report.json")["verdict"] == "pass"
    assert run(tmp_path / "measure", "missing.wav", "report.json", env=env).returncode == 2


@foreign
def test_measure_array():
    assert re.findall(r"[\d.]+ ms", python("measure_array.py").stdout) == ["40.00 ms", "40 ms"]


@foreign
def test_plot_file(tmp_path, recording):
    picture = tmp_path / "mask.svg"
    done = python("plot_file.py", recording, "freqmask", "test=send", "--out", picture)
    assert done.returncode == 0 and "PASS" in done.stdout
    assert "Send frequency response: pass" in picture.read_text()
    assert picture.read_text().count("stroke: #b22222") == 2, "both limit lines"


@foreign
def test_psap():
    car = f"ecallloopsrc loop=call duration-s=6 ! ecallmodem role=ivs msd={msd.EXAMPLE_HEX}"
    done = python("psap.py", "--line-in", car, "--line-out", "ecallloopsink loop=call")
    assert done.returncode == 0, done.stderr
    assert done.stdout.count(f"VIN: {msd.EXAMPLE['vin']}") == 1


@foreign
@pytest.mark.long
def test_firmware_guard_finds_a_change_within_the_limits(tmp_path):
    tool("run", "--rig", "sim", "--only", "8.2,8.3,8.5,8.7", "--out", tmp_path / "release")
    guard = shutil.copy(EXAMPLES / "python/test_firmware.py", tmp_path)
    done = run(sys.executable, "-m", "pytest", "-q", f"--basetemp={tmp_path}/runs", guard,
               cwd=tmp_path, env={"ECALL_SIM": "send-delay-ms=80",
                                  "ECALL_ACCEPTED": str(tmp_path / "release/report.json")})
    for folder in ("runs", "release"):
        shutil.rmtree(tmp_path / folder)
    assert "1 failed, 7 passed" in done.stdout
    assert "FAILED test_firmware.py::test_matches_the_accepted_release[8.2]" in done.stdout


@foreign
def test_gui(tmp_path):
    live = tmp_path / "live.rig"
    live.write_text("[rig]\nplayback=fakesink sync=true\ncapture=audiotestsrc is-live=true\n"
                    "[mouth]\nchannel=0\nscale-db=30\n[mrp]\nchannel=0\n[uplink]\nchannel=1\n")
    tool("run", "--rig", "sim", "--only", "8.2.2,8.5.1", "--out", tmp_path / "good")
    done = run("xvfb-run", "-a", "-s", "-screen 0 1280x800x24", sys.executable,
               ROOT / "tests/support/drive_bench.py", tmp_path, live,
               env={"NO_AT_BRIDGE": "1", "GSETTINGS_BACKEND": "memory", "GDK_BACKEND": "x11",
                    "G_DEBUG": "fatal-criticals"})
    assert done.returncode == 0, done.stderr
    seen = json.loads(done.stdout)
    uplink = soundfile.read(
        Path(seen["run"]["folder"]) / "recordings/send-loudness_driver.wav")[0][:, 1]
    for recording in tmp_path.rglob("*.wav"):
        recording.unlink()

    assert (seen["start"]["enabled"], seen["running"]["enabled"]) == (["run"], ["cancel"])
    finished = seen["run"]
    assert finished["verdicts"] == {"8.2.1": "PASS", "8.2.2": "INFO", "8.2.3": "INFO",
                                    "8.3.2": "PASS", "8.5.1": "FAIL", "8.5.2": "PASS"}
    assert finished["status"].startswith("FAIL") and finished["enabled"] == ["run", "report"]
    assert "8.5.1" in finished["heading"] and finished["limit-drawn"]

    assert "simulation" in finished["caveats"] and "Missing" not in finished["caveats"]
    assert not seen["start"]["caveats"] and not seen["prompt"]["caveats"]

    assert finished["limits"] == {"8.2.1": "max 170", "8.2.2": "", "8.2.3": "", "8.3.2": "max 22",
                                  "8.5.1": "min 0", "8.5.2": "min 0"}

    opened, overlaid = seen["opened"], seen["overlay"]
    assert opened["verdicts"] == {"8.2.2": "INFO", "8.5.1": "PASS"}
    assert opened["ticked"] == finished["ticked"] and opened["status"].startswith("good: PASS")
    response = "Send frequency response"
    assert overlaid["values"][response] == [
        opened["values"][response][1], finished["values"][response][1]]
    assert overlaid["verdicts"] == finished["verdicts"] and not overlaid["error"]
    assert overlaid["overlay-drawn"] and not finished["overlay-drawn"]
    assert overlaid["sounds"][2:] == ["Measured: good", "Reference: good"]
    assert finished["sounds"] and not seen["live"]["sounds"]
    assert "none/report.json" in seen["no run"]["error"]
    assert seen["no run"]["values"] == finished["values"]

    played, rate = soundfile.read(tmp_path / "played.sound")
    assert np.corrcoef(played, uplink)[0, 1] > 0.9999
    loudest = np.convolve((played[:len(played) // 480 * 480].reshape(-1, 480) ** 2).mean(axis=1),
                          np.ones(40) / 40).max()
    assert (rate, 10 * np.log10(loudest)) == (48000, pytest.approx(-23, abs=0.1))

    cancelled = seen["cancel"]
    assert "Missing" in cancelled["caveats"]
    assert cancelled["status"].startswith("Cancelled") and not cancelled["error"]
    assert read_report(Path(cancelled["folder"]) / "report.json")["errors"]
    assert read_report(Path(finished["folder"]) / "report.json")["verdict"] == "fail"

    assert "missing.rig" in seen["missing rig"]["error"]
    assert "co-driver" in seen["prompt"]["prompt"]
    assert seen["live"]["levels"]["uplink"] == "-4.9 dBFS", "a sine of amplitude 0.8"
    assert not seen["live"]["prompt"] and "left" in seen["live"]["status"]
