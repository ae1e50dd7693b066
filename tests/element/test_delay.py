"""p1140delay"""
import numpy as np
import pytest
from pytest import approx
from scipy import signal

from support import audio, oracle
from support.meter import measure

STIMULI = {
    "speech": audio.short_speech,
    "css": lambda rate: audio.padded(0.05 * audio.css(4, rate, 16384 / 48000), 0.3, 1, rate),
    "periodic css": lambda rate: audio.padded(0.05 * audio.css(12, rate), 0.3, 1, rate),
    "one burst": lambda rate: audio.padded(0.05 * audio.css(1, rate, 0.34), 0.1, 0.6, rate),
}


@pytest.mark.parametrize("stimulus", STIMULI)
@pytest.mark.parametrize("rate, delay_ms, sign", [
    (8000, 35.06, 1), (8000, 112.44, -1), (16000, 0.37, 1), (44100, 420.013, -1), (48000, 70.5, 1)])
def test_a_known_delay_and_its_polarity(stimulus, rate, delay_ms, sign):
    sent = STIMULI[stimulus](rate)
    heard = sign * 0.3 * audio.delayed(sent, rate, delay_ms) + audio.noise_like(sent, -70)
    result = measure("p1140delay", [sent, heard], rate)
    assert result.value == approx(delay_ms, abs=0.005)
    assert result.details["polarity"] == ("normal" if sign > 0 else "inverted")
    assert (result.verdict, result["unit"], result["clause"]) == ("info", "ms", "8.2.2")


@pytest.mark.parametrize("path", ["band-pass", "cabin", "amr-12.2", "amr-4.75", "gsm"])
def test_agrees_with_scipy_through_a_path(material, path):
    rate, sent = material.rate, material.speech
    heard = audio.delayed(sent, rate, 61.3)
    heard = (audio.butter(heard, rate, 300, 3400) if path == "band-pass" else
             audio.reverberant(heard, rate) if path == "cabin" else audio.coded(heard, rate, path))
    result = measure("p1140delay test=receive band=wide", [sent, heard], rate)
    assert result.value == approx(oracle.delay_ms(sent, heard, rate), abs=0.02)
    assert result["clause"] == "9.2.3" and "clock-drift" not in result.warnings


@pytest.mark.parametrize("response", ["sedan_front", "room_visio", "room_meeting50"])
def test_agrees_with_scipy_through_a_real_response(material, shared, response):
    rate, sent = material.rate, material.speech
    taps = audio.read(shared / f"audio/ir/{response}.wav", rate)
    heard = audio.convolved(audio.delayed(sent, rate, 40), taps)
    assert measure("p1140delay", [sent, heard], rate).value == approx(
        oracle.delay_ms(sent, heard, rate), abs=0.02)


@pytest.mark.parametrize("name, low_ms, high_ms", [
    ("farend", 31, 35), ("doubletalk", 116, 116), ("doubletalk_long", 22, 22), ("moving", 29, 29)])
def test_real_echo_recordings(shared, name, low_ms, high_ms):
    played, heard = (audio.read(shared / f"audio/echo/{name}_{part}.wav", 16000)
                     for part in ("lpb", "mic"))
    result = measure("p1140delay test=round-trip", [played, heard])
    assert low_ms - 1 < result.value < high_ms + 1


def test_a_real_recording_with_no_echo_is_invalid(shared):
    channels = [audio.read(shared / f"audio/echo/{name}.wav", 16000)
                for name in ("farend_lpb", "nearend_mic")]
    assert measure("p1140delay", channels).invalid_code == "unrelated"


@pytest.mark.parametrize("delay_ms, verdict", [(199.9, "pass"), (200.1, "fail")])
def test_the_round_trip_less_the_system_delay_is_below_170_ms(delay_ms, verdict):
    sent = audio.short_speech()
    result = measure("p1140delay test=round-trip system-delay-ms=30 access-delay-ms=99.95",
                     [sent, audio.delayed(sent, 16000, delay_ms)])
    assert (result.verdict, result.value) == (verdict, approx(delay_ms - 30, abs=0.005))
    advice = result.check("Delay of the implementation")
    assert (advice["binding"], advice["ok"]) == (False, verdict == "pass")


@pytest.mark.parametrize("stimulus", ["speech", "css", "periodic css"])
@pytest.mark.parametrize("device_db", [-6, -15])
def test_a_leak_and_the_weaker_device(stimulus, device_db):
    sent = STIMULI[stimulus](48000)
    heard = (audio.delayed(sent, 48000, 1) + audio.noise_like(sent, -75)
             + 10 ** (device_db / 20) * audio.delayed(sent, 48000, 35))
    leak = measure("p1140delay", [sent, heard], 48000)
    assert leak.value == approx(1, abs=0.02) and "second-peak" in leak.warnings
    assert leak.details["second-peak-ms"] == approx(35, abs=0.05)
    assert leak.details["second-peak-db"] == approx(device_db, abs=1)
    device = measure("p1140delay min-delay-ms=10", [sent, heard], 48000)
    assert device.value == approx(35, abs=0.02)
    assert device.details["second-peak-ms"] == approx(1, abs=0.05)


@pytest.mark.parametrize("stimulus", ["speech", "css", "periodic css"])
@pytest.mark.parametrize("setting", ["min-delay-ms=60", "max-delay-ms=30", "min-delay-ms=50.6",
                                     "system-delay-ms=51"])
def test_a_side_lobe_is_never_taken_for_a_peak_in_range(stimulus, setting):
    sent = STIMULI[stimulus](16000)
    result = measure(f"p1140delay {setting}", [sent, audio.delayed(sent, 16000, 50)])
    assert result.invalid_code == "out-of-range" and setting.split("=")[0] in result["reason"]


@pytest.mark.parametrize("loss_db", [20, 1000])
def test_a_gated_first_burst_does_not_move_the_delay(loss_db):
    sent = STIMULI["css"](16000)
    heard = audio.attenuated(np.roll(sent, 1000), 16000, [(0, 0.8)], loss_db)
    assert measure("p1140delay", [sent, heard]).value == approx(62.5, abs=0.005)


def test_a_sweep_is_a_stimulus_too():
    sweep = audio.padded(0.1 * signal.chirp(np.arange(48000) / 16000, 100, 3, 7000, "log"), 0.2, 1)
    assert measure("p1140delay", [sweep, np.roll(sweep, 777) / 2]).value == approx(48.56, abs=0.005)


def test_louder_speech_that_matches_by_chance_is_no_path():
    sent = audio.padded(audio.short_speech(), 0, 4)
    other = audio.padded(audio.speech()[-56000:], 8.8, 0)
    heard = np.roll(sent, 1600) / 1000 + other
    assert abs(oracle.delay_ms(sent, heard, 16000) - 100) > 100
    assert measure("p1140delay", [sent, heard]).value == approx(100, abs=0.02)


def test_a_negative_delay_needs_a_negative_range():
    sent = audio.short_speech()
    channels = [audio.delayed(sent, 16000, 50), sent]
    assert measure("p1140delay", channels).invalid_code == "swapped"
    assert measure("p1140delay min-delay-ms=-100", channels).value == approx(-50, abs=0.005)


def test_a_delay_of_seconds_is_found():
    sent = audio.padded(audio.short_speech(), 0, 3)
    assert measure("p1140delay", [sent, np.roll(sent, 40000) / 2]).value == approx(2500, abs=0.005)


@pytest.mark.parametrize("ppm", [100, -100, 20, 500])
def test_drift_is_reported_and_a_millisecond_of_it_makes_the_delay_vary(material, ppm):
    rate, sent = material.rate, material.speech
    result = measure("p1140delay", [sent, audio.drifting(audio.delayed(sent, rate, 50), ppm)], rate)
    assert result.details["drift-ppm"] == approx(ppm, abs=2) and "clock-drift" in result.warnings
    ends_ms = 50 + ppm * 1e-3 * np.array([audio.SENTENCES_S[0][0], audio.SENTENCES_S[-1][1]])
    varies = np.ptp(ends_ms) >= 1
    assert result.value == approx(max(ends_ms) if varies else np.mean(ends_ms), abs=0.1)
    assert ("delay-varies" in result.warnings) == varies


@pytest.mark.parametrize("wave", [np.sin, lambda phase: np.sign(np.sin(phase)) + np.sin(phase)])
@pytest.mark.parametrize("hz", [100, 997, 3000])
def test_a_steady_tone_is_no_stimulus(wave, hz):
    tone = audio.padded(0.1 * wave(2 * np.pi * hz * np.arange(48000) / 16000), 0.5, 0.5)
    result = measure("p1140delay", [tone, audio.delayed(tone, 16000, 30)])
    assert result.invalid_code == "wrong-stimulus" and "tone" in result["reason"]


def test_a_reference_file_needs_the_same_start(tmp_path):
    sent = audio.short_speech()
    path = audio.write(tmp_path / "sent.wav", [sent], 16000)
    result = measure(f"p1140delay reference-location={path} start-s=0.25",
                     [audio.delayed(sent, 16000, 80)])
    assert result.value == approx(80, abs=0.005) and "no-captured-reference" in result.warnings
