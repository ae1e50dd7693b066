"""The figures of docs/sip-bench.md: the simulated car behind a SIP call, in real time."""
import pytest

from support.launch import tool
from support.runs import figures, run_plan, warnings, write
from support.sip_bench import RIG, car_calls, cars_excess_ms, run_with_car, with_keys

RATINGS = "send-loudness_driver,receive-loudness_driver"


@pytest.mark.parametrize("band, codecs, offline_codec, look_ahead_ms", [
    ("narrow", "pcma", "g711", 0), ("narrow", "amr", "amr", 5), ("wide", "amr-wb", "amr-wb", 5.9)])
def test_ratings_and_round_trip(tmp_path, band, codecs, offline_codec, look_ahead_ms):
    options = ["--band", band, "--only", f"{'8' if band == 'narrow' else '9'}.2,{RATINGS}"]
    live = figures(run_with_car(tmp_path, *options, properties=[f"band={band}"], codecs=codecs))
    offline = figures(run_plan(tmp_path / "offline", *options, "--sim", f"codec={offline_codec}"))
    true_ms = 125 + look_ahead_ms + cars_excess_ms(tmp_path)
    print(codecs, live, offline, true_ms)
    for (clause, test, condition), value in live.items():
        if clause[1:3] == ".3":
            assert value == pytest.approx(offline[clause, test, condition], abs=0.1)
        elif test == "round-trip":
            assert value == pytest.approx(true_ms, abs=2)


def test_the_mouth_is_brought_into_step_with_the_downlink(tmp_path):
    """The script's sound is later than the card says, so the first attempt is out of step."""
    result, = run_with_car(tmp_path, "--only", "echo-loud-css")["results"]
    assert result["verdict"] == "pass" and "repeated" in warnings(result)


@pytest.mark.parametrize("properties, status, finding", [
    ([], 0, "No fault found"),
    (["disconnected=downlink"], 1, "hear the downlink through the call")])
def test_check_rig(tmp_path, properties, status, finding):
    with car_calls(tmp_path, ["check-rig"], properties, buffer_ms=120) as running:
        running.finish(status)
    assert finding in " ".join(running.said.split())


def test_calibrating_needs_no_call(tmp_path):
    """A calibrator's 94 dB SPL, which is -0.02 dBPa, reads 20 + 3.01 dB below full scale."""
    rig = write(tmp_path / "a.rig", with_keys(
        RIG, playback="fakesink sync=true",
        capture="audiotestsrc is-live=true freq=1000 volume=0.1"))
    done = tool("calibrate", "--rig", rig, "mrp", input="\n")
    assert done.returncode == 0, done.stdout + done.stderr
    scale_db = rig.read_text().split("[mrp]")[1].split("scale-db=")[1].split()[0]
    assert float(scale_db) == pytest.approx(23, abs=0.05)
