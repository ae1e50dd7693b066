"""gst-ecall calibrate noise, and tests in noise, in cabins that numpy simulates and judges."""
import re
import shutil

import numpy as np
import pytest
import soundfile
from pytest import approx
from scipy import signal

from support import audio
from support.cabin import RATE, Convolver, a_level_db, accuracy
from support.field import Lab, misses
from support.launch import launch, run, tool
from support.report import read_report
from support.runs import SIM_RIG, refusal, run_plan, warnings, without, write

long = pytest.mark.long


def by_clause(report):
    return {result["clause"]: result for result in report["results"]}


def outcome(result):
    return result["verdict"], {code for code in warnings(result) if "noise-field" in code}


PASSED, WRONG = ("pass", set()), ("info", {"noise-field-wrong"})
UNCHECKED = ("info", {"noise-field-unchecked"})


@pytest.fixture(scope="module")
def labs(tmp_path_factory):
    """Gives the calibrated lab of a layout, as it was after the calibration."""
    made = {}

    def get(layout):
        if layout not in made:
            lab = Lab(tmp_path_factory.mktemp("lab"), 1, layout)
            lab.calibrate()
            made[layout] = lab, lab.rig.read_text()
        lab, text = made[layout]
        lab.rig.write_text(text)
        lab.bench.paths, lab.bench.spoil = lab.cabin.paths.copy(), None
        return lab
    yield get
    for lab, _ in made.values():
        lab.close()


@pytest.mark.parametrize("layout", ["4x1+sub", "4x2"])
@pytest.mark.long
def test_the_targets_on_unseen_noise(labs, layout):
    assert not misses(layout, labs(layout).accuracy())


@long
@pytest.mark.parametrize("layout, seed", [("4x4+sub", 4), ("8x4", 5)])
def test_other_cabins(tmp_path, layout, seed):
    with Lab(tmp_path, seed, layout) as lab:
        lab.calibrate()
        assert not misses(layout, lab.accuracy())


def test_the_cabin_needs_the_filters(labs):
    lab = labs("4x2")
    lab.edit("filters=", "filters=none\n#")
    assert {"50-10k", "coherence"} <= set(misses("4x2", lab.accuracy(lab.cabin.recording(3, 5))))


@long
def test_real_car_noise(labs, shared):
    noise = audio.read(shared / "audio/p501/car_mono1_30s.wav", RATE)[5 * RATE:15 * RATE]
    original = np.array([noise * 10 ** ((-24 - a_level_db(noise)) / 20)])
    assert not misses("4x1", labs("4x1+sub").accuracy(original))


@long
def test_measured_responses_and_small_loudspeakers(tmp_path, shared):
    """Two loudspeakers of a sedan, and two in rooms that ring twice as long as a car."""
    sedan, rate = soundfile.read(shared / "audio/ir/sedan_front.wav")
    responses = [*(audio.resample(side, rate, RATE) for side in sedan.T), *(
        audio.read(shared / f"audio/ir/room_{name}.wav", RATE) for name in ("visio", "meeting50"))]
    with Lab(tmp_path, 1, "4x1") as lab:
        small = signal.butter(4, 110, "high", fs=RATE, output="sos")
        lab.cabin.paths = lab.bench.paths = np.array([[
            signal.sosfilt(small, np.pad(30 * taps / np.linalg.norm(taps), (0, 8192 - len(taps))))
            for taps in responses]])
        lab.calibrate()
        assert not misses("4x1", lab.accuracy())


@long
def test_two_clocks_distortion_and_a_rumbling_lab(tmp_path):
    rumble = audio.rumble(np.zeros(40 * RATE), -44 - 20, RATE)  # 50 dB SPL
    with Lab(tmp_path, 6, "4x2") as lab:
        lab.edit("sink-caps=true", "sink-caps=true ! audioresample quality=10 "
                 "! audio/x-raw,rate=48005 ! capssetter caps=audio/x-raw,rate=48000")
        lab.bench.spoil = lambda heard, first: (
            heard + heard ** 2 / 2 + np.resize(rumble[first % len(rumble):], heard.shape[1]))
        lab.calibrate()
        assert not misses("4x2", lab.accuracy())


def test_one_signal_on_all_loudspeakers_keeps_its_level(labs, tmp_path):
    """As a pipeline plays it that knows nothing of filters."""
    lab = labs("4x1+sub")
    launch(f"p1140src signal=pink-noise role=noise duration-s=3 lead-in-s=0 tail-s=0 rig={lab.rig} "
           f"! wavenc ! filesink location={tmp_path}/a.wav")
    played = soundfile.read(tmp_path / "a.wav", dtype="float32")[0]
    heard = Convolver(lab.cabin.paths).whole(np.tile(played, (5, 1)))
    assert a_level_db(heard[0]) == approx(-24, abs=1)


def test_a_pipeline_and_a_runs_copy_of_the_rig_play_the_same(labs, tmp_path):
    lab = labs("4x2")
    original = lab.cabin.recording(1, 3)
    drive = lab.drive(original)
    moved = shutil.move(lab.folder / "own", tmp_path / "moved")
    assert str(lab.folder) not in (moved / "run.rig").read_text()
    assert np.array_equal(lab.drive(original, moved / "run.rig"), drive)
    done = launch(f"p1140src role=noise signal=file location={lab.folder}/own.wav file-scale-db=20 "
                  f"rig={lab.rig} noise-channel=2 ! wavenc ! filesink location={tmp_path}/a.wav")
    assert done.returncode == 0, done.stderr
    assert soundfile.read(tmp_path / "a.wav")[0] == approx(drive[2], abs=1e-7)
    done = launch(f"p1140src role=noise rig={lab.rig} noise-channel=4 ! fakesink")
    assert done.returncode != 0 and "lists channel 4" in done.stderr


@pytest.mark.parametrize("layout, only", [
    ("4x1+sub", "6.2,8.11.1"),
    pytest.param("4x2", "6.2,8.4,8.11.1", marks=long)])
def test_a_calibrated_field_lets_the_unit_pass(labs, tmp_path, layout, only):
    results = by_clause(run_plan(tmp_path, "--only", only, rig=labs(layout).rig))
    assert list(results) == only.split(",")
    for clause, result in results.items():
        assert outcome(result) == PASSED and "repeated" not in warnings(result)
        assert result["details"].get("noise-field-margin-db", result["value"]) > 0.7
    assert ("B.5" in str(results.get("6.2"))) == (layout == "4x2")


@long
def test_cables_that_were_exchanged_since(labs, tmp_path):
    lab = labs("4x2")
    lab.bench.paths = lab.bench.paths[:, [1, 0, 2, 3]]
    report = run_plan(tmp_path, "--only", "6.2,8.11.1", rig=lab.rig, status=1)
    results = by_clause(report)
    assert (report["verdict"], results["6.2"]["verdict"]) == ("invalid", "fail")
    assert outcome(results["8.11.1"]) == WRONG


@long
def test_a_resumed_run_records_again_what_had_a_wrong_field(labs, tmp_path):
    lab = labs("4x1+sub")
    lab.bench.paths *= 0.8
    run_plan(tmp_path, "--only", "6.2,8.4", rig=lab.rig, status=1)
    lab = labs("4x1+sub")
    results = run_plan(tmp_path, "--only", "6.2,8.4", "--resume", rig=lab.rig)["results"]
    assert [outcome(result) for result in results] == [PASSED] * 2


@long
def test_check_rig_leaves_a_subwoofer_to_the_calibration(labs):
    lab = labs("4x1+sub")
    lab.bench.paths = lab.bench.paths[:, [4, 1, 2, 3, 0]]
    lab.bench.paths[:, 0] /= 100
    for channel, is_blamed in [(0, False), (4, True)]:
        lab.rig.write_text(re.sub("subwoofer=.", f"subwoofer={channel}", lab.rig.read_text()))
        said = tool("check-rig", "--rig", lab.rig).stdout
        assert bool(re.search("dead: no input hears noise|hear the noise", said)) == is_blamed, said


@long
def test_stimuli_that_other_equipment_plays(labs, tmp_path):
    lab = labs("4x2")
    assert tool("stimuli", "--rig", lab.rig, "--only", "6.2", "--out", tmp_path).returncode == 0
    played = soundfile.read(tmp_path / "stimuli/noise-field.wav", dtype="float32")[0].T
    heard = Convolver(lab.bench.all_paths()).whole(np.pad(played, ((0, 0), (60000, 9000))))
    audio.write(tmp_path / "captures/noise-field.wav", heard + lab.bench.hiss(len(heard.T)), RATE)
    assert tool("analyse", tmp_path).returncode == 0
    assert read_report(tmp_path / "report.json")["results"][0]["value"] > 0.7


@long
def test_a_printed_line_plays_through_the_filters(labs, tmp_path):
    lab = labs("4x2")
    line = tool("run", "--rig", lab.rig, "--only", "6.2", "--print", cwd=tmp_path).stdout
    line, found, _ = line.rpartition("interleave name=bench-out")
    assert found
    line += f"{found} ! wavenc ! filesink location=played.wav"
    assert run("bash", "-ec", line, cwd=tmp_path).returncode == 0
    played, original = (soundfile.read(tmp_path / name, dtype="float32")[0].T
                        for name in ("played.wav", "noise-field_original.wav"))
    assert not misses("4x2", accuracy(original, Convolver(lab.cabin.paths).whole(played[:4])))


def fails_to_calibrate(lab, message):
    before = lab.rig.read_bytes(), set(lab.folder.iterdir())
    assert re.search(message, said := lab.calibrate(status=1)), said
    assert (lab.rig.read_bytes(), set(lab.folder.iterdir())) == before


def silence_one(paths):
    paths[:, 1] = 0


def deafen_second(paths):
    paths[1] = 0


def lose_tweeters(paths):
    paths[:] = signal.sosfilt(signal.butter(12, 6000, fs=RATE, output="sos"), paths)


@pytest.mark.parametrize("layout, fault, message", [
    ("4x2", silence_one, "does not hear the noise loudspeaker on channel 1"),
    pytest.param("4x2", deafen_second, "cabin-mic-2 hears .* fainter", marks=long),
    pytest.param("4x1+sub", lose_tweeters, "misses 6.2.* 10000 Hz", marks=long)])
def test_a_broken_bench_is_not_calibrated(labs, layout, fault, message):
    lab = labs(layout)
    fault(lab.bench.paths)
    fails_to_calibrate(lab, message)


@long
def test_samples_lost_between_the_sweeps(labs):
    lab = labs("4x2")
    lab.bench.spoil = lambda heard, first: heard[:, 480 * (first == 10 * heard.shape[1]):]
    fails_to_calibrate(lab, "loses no samples")


@long
def test_no_loudspeaker_passes_its_ceiling(labs):
    lab = labs("4x2")
    lab.edit("[noise]", "[noise]\nceiling-dbfs=-15")
    lab.edit("file-scale-db=20", "file-scale-db=40")
    lab.bench.peaks.clear()
    fails_to_calibrate(lab, r"On channel \d.* over the ceiling")
    assert max(lab.bench.peaks) <= 10 ** (-14.99 / 20)


@long
def test_an_unnamed_subwoofer_and_a_y_cable(labs):
    lab = labs("4x1+sub")
    lab.edit("subwoofer=4", "")
    lab.bench.paths[:, 2] = -2 * lab.bench.paths[:, 0]
    said = lab.calibrate()
    assert "channel 4 plays only bass" in said and "Channels 0 and 2 seem to feed the same" in said
    assert not misses("4x1", lab.accuracy(paths=lab.bench.paths))


@long
def test_a_microphones_curve_is_taken_off(labs, tmp_path):
    lab, curve = labs("4x1+sub"), {200: 0, 4000: 0, 9000: 6}
    write(lab.folder / "mic.txt", "".join(f"{hz} {db}\n" for hz, db in curve.items()))
    lab.edit("[cabin-mic]", "[cabin-mic]\nequalisation=mic.txt")
    lab.bench.paths = np.array([[audio.coloured(np.roll(path, 200), RATE, curve)
                                 for path in lab.cabin.paths[0]]])
    lab.calibrate()
    assert not misses("4x1", lab.accuracy())
    assert run_plan(tmp_path, "--only", "6.2", rig=lab.rig)["results"][0]["value"] > 0.7


@long
def test_a_noise_too_loud_for_the_limit_on_drive_is_noted(labs):
    """At 70 dB SPL(A) this noise has some 77 dB in its low bands, and B.4's pink noise 79."""
    lab = labs("4x2")
    assert "limit on drive" not in lab.rig.read_text()
    lab.edit("file-scale-db=20", "file-scale-db=35")
    lab.calibrate()
    assert "over B.4's limit on drive" in lab.rig.read_text()


@long
def test_each_further_microphone_has_a_step(tmp_path):
    rig = write(tmp_path / "a.rig", "[rig]\ncapture=audiotestsrc is-live=true freq=250 volume=0.1\n"
                "max-stall-ms=10000\n[cabin-mic-8]\nchannel=0\n")
    assert tool("calibrate", "--rig", rig, "--no-prompt").returncode == 0
    # 94 dB SPL are 0.02 dBPa, and the sine has -23.01 dBFS.
    assert float(re.search("scale-db=(.*)", rig.read_text())[1]) == approx(23.03, abs=0.01)


MORE = [f"[cabin-mic-{n}]\nchannel={n - 1}\nscale-db=0\n" for n in (3, 4, 5)]


@pytest.mark.parametrize("old, new, message", [
    ("multi-point", "multipoint", r"line \d+: the methods are"),
    ("[noise]", "[noise]\nsubwoofer=7", "one of several channels"),
    ("[noise]", "[noise]\nsubwoofer=3", "needs 4 loudspeakers or more"),
    ("[cabin-mic-2]", "[cabin-mic-3]", r"lacks \[cabin-mic-2\]"),
    ("[downlink-loopback]\nchannel=2", MORE[0], "need 6 loudspeakers"),
    ("(?s)\\[downlink-loopback\\].*", "".join(MORE), "no more microphones than loudspeakers"),
    ("channel=1\nscale-db=20", "channel=1", "cabin-mic-2 has no scale-db"),
    ("reference=road.wav", "", "needs a recording"),
    ("road.wav", "mono.wav", "for each microphone"), ("road.wav", "short.wav", "5 s or more")])
def test_a_rig_that_annex_b_does_not_allow(labs, old, new, message):
    lab = labs("4x2")
    lab.write("mono.wav", np.array([audio.noise(6, RATE)]))
    lab.write("short.wav", np.array([audio.noise(4, RATE)] * 2))
    pattern = old if old.startswith("(?s)") else re.escape(old)
    lab.rig.write_text(re.sub(pattern, new, lab.rig.read_text(), count=1))
    fails_to_calibrate(lab, message)


@pytest.mark.parametrize("old, new, message", [
    ("channel=0, 1, 2, 3", "channel=0, 1, 2", "filters are for another.*calibrate noise"),
    ("multi-point", "simple", "filters are for another"),
    ("filters=", "filters=lost-", "no file .*lost-.*calibrate noise"),
    ("[noise]", "[noise]\nceiling-dbfs=-60", r"Nothing was played.* on channel \d.* ceiling"),
    ("[noise]", "[noise]\nfile-channels=0", "for each microphone")])
def test_filters_that_cannot_be_played(labs, tmp_path, old, new, message):
    lab = labs("4x2")
    lab.edit(old, new)
    assert re.search(message, refusal("run", "--rig", lab.rig, "--only", "6.2", "--out", tmp_path))


def test_a_mono_file_for_several_microphones(labs, tmp_path):
    lab = labs("4x2")
    audio.write(tmp_path / "A3.wav", [audio.noise(1, RATE, level_db=-50)], RATE)
    arguments = ["stimuli", "--rig", lab.rig, "--only", "6.2", "--speech", tmp_path,
                 "--out", tmp_path / "out"]
    assert "file-channels" in refusal(*arguments)
    lab.edit("[noise]", "[noise]\nfile-channels=0, 0")
    assert tool(*arguments).returncode == 0
    first, second = soundfile.read(tmp_path / "out/recordings/noise-field.field.wav")[0].T
    assert np.array_equal(first, second) and first.std() > 0.01


@pytest.mark.parametrize("rate", [16000, pytest.param(44100, marks=long)])
def test_a_device_of_stock_elements_at_another_rate(tmp_path, rate):
    rig = write(tmp_path / "a.rig", f"""[rig]
rate={rate}
device=audioconvert mix-matrix="<<(float)1,(float)-0.3,(float)0.5>>" ! audio/x-raw,channels=1 \\
  ! audioecho delay=3000000 intensity=0.7 ! audioconvert
[noise]
channel=0, 1, 2
ceiling-dbfs=30
[cabin-mic]
channel=0
scale-db=0
""")
    done = tool("calibrate", "--rig", rig, "noise")
    assert done.returncode == 0, done.stderr
    assert run_plan(tmp_path / "out", "--only", "6.2", rig=rig)["verdict"] == "pass"
    heard = soundfile.read(tmp_path / "out/recordings/noise-field.wav")[0][rate:6 * rate]
    assert a_level_db(audio.resample(heard, rate, RATE)) == approx(-24, abs=0.2)


# The rest is on ivssim, whose noise reaches cabin-mic as it is played.
LOW_RATE_RIG = SIM_RIG.replace("rate=48000", "rate=16000")
SOFT = ["--sim", "bench-gains=noise:-2"]


def on_simulator(folder, *arguments, rig=LOW_RATE_RIG, status=0):
    return run_plan(folder / "out", *arguments, rig=write(folder / "a.rig", rig), status=status)


def test_a_wrong_field_makes_the_report_invalid(tmp_path):
    report = on_simulator(tmp_path, "--only", "6.2", *SOFT, status=1)
    assert (report["verdict"], report["results"][0]["verdict"]) == ("invalid", "fail")


@pytest.mark.parametrize("band, only", [("narrow", "8.4"), ("wide", "9.11.1")])
def test_a_wrong_field_withholds_the_pass_with_no_test_of_its_own(tmp_path, band, only):
    report = on_simulator(tmp_path, "--band", band, "--only", only, *SOFT)
    [result] = report["results"]
    assert (report["verdict"], outcome(result)) == ("info", WRONG)
    assert "A-weighted level: -2.00 dB" in result["withheld"]
    assert result["details"]["noise-field-margin-db"] == approx(1 - 2, abs=0.02)
    assert tool("analyse", tmp_path / "out").returncode == 0
    assert read_report(tmp_path / "out/report.json")["results"] == [result]


def test_a_failure_stands_in_a_wrong_field(tmp_path):
    report = on_simulator(tmp_path, "--only", "8.11.1", "--sim",
                          "bench-gains=noise:-2 fault=noise-reduction", status=1)
    assert outcome(report["results"][0]) == ("fail", {"noise-field-wrong"})


OWN_PLAN = """[own]
clause=8.3.2
noise=p1140src signal=noise-a3 duration-s=6 level-db=-45
mouth=p1140src signal=css duration-s=2.5 {}
record=mrp, uplink
meter=loudnessrating test=send
"""


@pytest.mark.parametrize("mouth, rig, expected", [
    ("lead-in-s=3.5", LOW_RATE_RIG, PASSED),
    ("", LOW_RATE_RIG, UNCHECKED), ("lead-in-s=3.5", without(LOW_RATE_RIG, "cabin-mic"), UNCHECKED),
    ("lead-in-s=3.5", LOW_RATE_RIG.replace("channel=5\nscale-db=0", "channel=5"), UNCHECKED)],
    ids=["alone", "never alone", "no microphone", "no scale"])
def test_a_labs_own_test_in_noise(tmp_path, mouth, rig, expected):
    plan = write(tmp_path / "own.plan", OWN_PLAN.format(mouth))
    [result] = on_simulator(tmp_path, "--plan", plan, rig=rig)["results"]
    assert outcome(result) == expected


def test_a_manifests_tests_in_noise_rest_on_its_noise_field(tmp_path):
    on_simulator(tmp_path, "--only", "6.2,8.11.1")
    folder = tmp_path / "out/recordings"
    test = ("test,role,file,channel,scale-db\nsilent-call,cabin-mic,silent-call.wav,1,0\n"
            "silent-call,uplink,silent-call.wav,0,\n")
    field = ("noise-field,cabin-mic,noise-field.wav,0,{}\n"
             "noise-field,noise,noise-field.field.wav,0,0\n")
    for rows, expected in [("", UNCHECKED), (field.format(0), PASSED), (field.format(2), WRONG)]:
        done = tool("analyse", "--manifest", write(folder / "list.csv", test + rows),
                    "--out", tmp_path / "listed")
        assert done.returncode == (expected == WRONG), done.stdout + done.stderr
        results = by_clause(read_report(tmp_path / "listed/report.json"))
        assert outcome(results["8.11.1"]) == expected


def test_a_folder_from_before_the_originals_were_saved(tmp_path):
    on_simulator(tmp_path, "--only", "8.11.1")
    folder = tmp_path / "out"
    (folder / "recordings/silent-call.field.wav").unlink()
    for device, verdict in [("device=ivssim", "pass"), ("capture=audiotestsrc", "info")]:
        write(folder / "run.rig", LOW_RATE_RIG.replace("device=ivssim", device))
        assert tool("analyse", folder).returncode == 0
        [result] = read_report(folder / "report.json")["results"]
        assert outcome(result) == (verdict, {"noise-field-unchecked"})


@long
def test_new_filters_make_a_resumed_run_record_the_noise_again(labs, tmp_path):
    lab = labs("4x1+sub")
    first = run_plan(tmp_path, "--only", "6.2", rig=lab.rig)["results"][0]
    name = re.search("filters=(.*)", lab.rig.read_text())[1]
    audio.write(lab.folder / "softer.wav", soundfile.read(lab.folder / name)[0].T / 2, RATE)
    lab.edit(name, "softer.wav")
    again = run_plan(tmp_path, "--only", "6.2", "--resume", rig=lab.rig, status=1)["results"][0]
    assert again["checks"][0]["value"] == approx(first["checks"][0]["value"] - 6.02, abs=0.02)
