"""analyse --manifest: a run's channels, saved as another system would, give the run's figures."""
import csv
import io
import json
import re

import numpy as np
import pytest
import soundfile
from pytest import approx
from scipy import signal

from support import audio
from support.launch import gstreamer, tool
from support.soundforms import wave, whole_numbers

RATES = {"mrp": 44100, "uplink": 16000, "downlink-loopback": 8000, "ear-left": 51200}
HEADING = "test,condition,role,file,channel,scale-db,start-s,duration-s,settings\n"


def figures(report):
    return {(r["clause"], r["test"], r.get("condition")): (r.get("value"), r["verdict"])
            for r in report["results"]}


def analyse(folder, table, *options):
    (folder / "list.csv").write_bytes(table if isinstance(table, bytes) else table.encode())
    path = folder / "list-report/report.json"
    path.unlink(missing_ok=True)
    done = tool("analyse", "--manifest", folder / "list.csv", *options)
    return done, path.exists() and json.loads(path.read_text())


def export(run, recording, role, folder, early_s):
    """One channel as a file of the lab's: another rate and form, a tenth as loud, begun earlier."""
    channel = re.search(rf"\[{role}\]\nchannel=(\d+)",
                        (run / recording).with_suffix(".rig").read_text())
    samples = soundfile.read(run / recording, always_2d=True)[0][:, int(channel[1])]
    rate, electrical = RATES.get(role, 48000), role in ("uplink", "downlink-loopback")
    samples = signal.resample_poly(np.r_[np.zeros(early_s * 48000), samples], rate, 48000,
                                   window=("kaiser", 9))
    name = f"Prüfung {len(list(folder.iterdir()))}, {role}.dat"
    soundfile.write(folder / name, samples / 100, rate, "DOUBLE" if electrical else "FLOAT",
                    format="W64" if electrical else "CAF")
    return name, 43.93 if electrical else 40


def as_another_lab(tmp_path, only, early_s):
    """The run's report, and the printed table filled in with its recordings."""
    run, lab = tmp_path / "run", tmp_path / "lab"
    lab.mkdir()
    tool("run", "--rig", "sim", "--only", only, "--out", run)
    report = json.loads((run / "report.json").read_text())
    rows = list(csv.reader(io.StringIO(tool("manifest", "--rig", "sim", "--only", only).stdout)))
    for row in rows[1:]:
        same = [r for r in report["results"] if r["clause"] == row[-1].split()[0] and (
            "11.2" not in r["clause"] or r["test"][0] == row[0][0])]
        settings = next(r for r in same if r.get("condition", "") == row[1].lstrip("'") and (
            "speech" in r["test"]) == ("speech" in row[0]))["settings"]
        if row[2] == "noise":
            row[3], row[4], row[5] = run / settings["reference-location"], 0, 0
            continue
        role = row[2].removeprefix("baseline-")
        recording = settings["recording" if role == row[2] else "baseline-location"]
        row[3], row[5] = export(run, recording, role, lab, early_s)
    csv.writer(table := io.StringIO(), delimiter=";").writerows(rows)
    return report, lab, table.getvalue().encode("cp1252")


@pytest.mark.parametrize("only, early_s", [
    ("8.2,echo-speech", 3), pytest.param("6.2,8.8.3,8.10.3,8.11.1", 5, marks=pytest.mark.long)])
def test_the_figures_and_verdicts_of_a_run(tmp_path, only, early_s):
    expected, lab, table = as_another_lab(tmp_path, only, early_s)
    done, report = analyse(lab, table, "--rig", "sim", "--only", only, "--note", "car=7")
    assert done.returncode == 0, done.stdout + done.stderr
    assert figures(report) == {key: (approx(value, abs=0.35), verdict)
                               for key, (value, verdict) in figures(expected).items()}
    assert (report["verdict"], report["notes"]) == (expected["verdict"], {"car": "7"})
    assert all(entry["sha256"] for entry in report["recordings"])
    assert "gst-ecall-" not in json.dumps(report), "no scratch file is named"


@pytest.fixture(scope="module")
def takes(tmp_path_factory):
    """A path of 60 ms and -6 dB, in files with the uplink first."""
    folder = tmp_path_factory.mktemp("takes")
    sent = audio.at_level(audio.speech()[:8 * 16000], -4.7 - 26) + audio.noise(8, level_db=-90)
    heard = np.roll(sent, 960) / 2 + audio.noise(8, seed=2, level_db=-80)
    audio.write(folder / "a.wav", [heard, sent], 16000)
    audio.write(folder / "mouth.wav", [sent], 16000)
    audio.write(folder / "longer.wav", [np.r_[heard[-4000:], heard]], 16000)
    audio.write(folder / "fast.wav",
                [audio.resample(part, 16000, 384000) for part in (heard, sent)],
                384000)
    audio.write(folder / "slow.wav", [audio.resample(heard, 16000, 8000)], 8000)
    audio.write(folder / "clipped.wav", [np.clip(audio.resample(sent, 16000, 48000), -.05, .05)],
                48000)
    audio.write(folder / "day.wav", [audio.padded(part, 20, 9) for part in (heard, sent)], 16000)
    (folder / "arecord.wav").write_bytes(
        wave(whole_numbers(audio.noise(6, level_db=-55), 24).tobytes(), 1, bits=32))
    return folder


def rating(takes, rows, *options):
    done, report = analyse(takes, HEADING + rows, *options)
    assert report, done.stderr
    return report["results"][0]


PLAIN = "send-loudness,driver,mrp,a.wav,1,20\n,,uplink,a.wav,0\n"


def test_ways_to_list_one_recording(takes):
    gstreamer()
    import gstecall
    expected = gstecall.measure("loudnessrating", takes / "a.wav", reference_channel=1,
                                measured_channel=0, reference_scale_db=20)
    for rows in [PLAIN, PLAIN.replace("send-loudness,driver", "8.3.2,"),
                 PLAIN.replace("send-loudness,driver", "Send-Loudness_driver,"),
                 PLAIN.replace("a.wav", "fast.wav"),
                 "8.3.2,,mrp,day.wav,1,20,19,10\n8.3.2,,uplink,day.wav,0,,19,10\n",
                 "8.3.2,,mouth,mouth.wav,,20\n8.3.2,,uplink,longer.wav\n"]:
        result = rating(takes, rows, "--only", "8.3.2")
        assert (result["value"], result["condition"]) == (approx(expected.value, abs=0.03),
                                                          "driver seat")
    assert gstecall.analyse(takes / "list.csv")["8.3.2"].value == result["value"]


def test_what_is_not_listed_is_missing(takes):
    done, report = analyse(takes, "test\trole\tfile\tchannel\tscale-db\n8.3.2\tmrp\ta.wav\t1\t28\n"
                           "\tuplink\ta.wav\t0\t14\n", "--only", "8.2,8.3.2")
    assert (done.returncode, report["verdict"]) == (0, "info")
    assert {"8.2.2", "8.2.3"} <= {entry["clause"] for entry in report["missing"]}
    assert [entry["code"] for entry in report["deviations"]] == [
        "fewer-seats", "unreported-conditions"]
    assert [r["clause"]
            for r in analyse(takes, HEADING + PLAIN)[1]["results"]] == ["8.3.2", "8.5.1", "8.6.1"]


def test_the_labs_own_conditions(takes):
    rows = PLAIN.replace("driver", "Co driver with a window open") + PLAIN.replace("driver",
                                                                                   "driver 2")
    results = analyse(takes, HEADING + rows, "--only", "8.3.2")[1]["results"]
    assert [(r["condition"], r["settings"]["position"]) for r in results] == [
        ("driver 2", "driver"), ("Co driver with a window open", "co-driver")]


@pytest.mark.parametrize("rows, options, verdict, words", [
    (PLAIN.replace(",20", ""), [], "info", "uncalibrated"),
    ("8.2.2,,mrp,mouth.wav\n,,uplink,longer.wav", [], "invalid", "begin at one instant"),
    ("8.3.2,,mrp,clipped.wav,,26\n,,uplink,a.wav,0", [], "invalid", "Clipping"),
    ("9.3.2,,mrp,mouth.wav,,26\n,,uplink,slow.wav", ["--band", "wide"], "invalid", "16000 Hz"),
    ("room-noise,,cabin-mic,arecord.wav,,-30", [], "info", "ambiguous"),
    ("room-noise,,cabin-mic,arecord.wav,,0", [], "invalid", "ambiguous"),
    ("room-noise,,cabin-mic,arecord.wav,,0,,,sample-format=s24-le", [], "fail", "arecord.wav")])
def test_no_pass_on_doubtful_files(takes, rows, options, verdict, words):
    result = rating(takes, rows, *options)
    assert result["verdict"] == verdict and words in json.dumps(result)


@pytest.mark.parametrize("rows, words", [
    ("", "no row names a file"), ("8.3.9,,mrp,a.wav,1", "line 2: the narrowband plan has no test"),
    ("8.3.2,,mike,a.wav,1", "no role"), ("8.3.2,roof,mrp,a.wav,1", "name its seat"),
    ("8.8.2,,uplink,a.wav,1", "several tests"),
    ("8.3.2,,mrp,a.wav,1", "also needs a file for uplink"),
    (PLAIN + PLAIN, "line 4: send-loudness_driver has its mrp on line 2"),
    (PLAIN.replace("a.wav,0", "b.wav,0"), "line 3: There is no file"),
    (PLAIN.replace("a.wav,1", "a.wav,2"), "counted from 0"),
    (PLAIN.replace("a.wav,1", "a.wav,"), "has 2 channels"),
    (PLAIN.replace(",20", ",20,99"), "Choose a part"), (PLAIN.replace(",20", ",2O"), "scale-db"),
    (PLAIN.replace(",20", ",20,,,colour=red"), "colour"),
    (PLAIN.replace(",20", ",20,,,band=wide ! filesink"), "PROPERTY=VALUE"),
    (PLAIN.replace(",,uplink", ",,baseline-uplink"), "has no baseline"),
    ('8.3.2,"driver,mrp', "quote"), (PLAIN * 2501, "5000 rows")], ids=lambda text: text[:24])
def test_a_wrong_table_is_refused(takes, rows, words):
    done, report = analyse(takes, HEADING + rows)
    assert done.returncode == 2 and not report
    assert words in done.stderr and "list.csv" in done.stderr
