"""idlenoise"""
import numpy as np
import pytest
from pytest import approx
from scipy import signal

from support import audio, oracle
from support.meter import measure

METHODS = {
    ("send", "narrow"): (oracle.psophometric_db, 100, 4000, "dBm0(P)", -64),
    ("send", "wide"): (oracle.a_weighting_db, 100, 8000, "dBm0(A)", -64),
    ("receive", "narrow"): (oracle.a_weighting_db, 50, 10000, "dBPa(A)", -53),
    ("receive", "wide"): (oracle.a_weighting_db, 50, 10000, "dBPa(A)", -53),
}
ACTIVATION_ENDS_S = 0.5 + 1.3 + 0.08


def activated(rate=16000, decay_s=0.08):
    """The activation as sent, and as heard 80 ms later in a cabin. 4.4 s."""
    sent = audio.padded(0.08 * audio.css(4, rate), 0.5, 2.5, rate)
    return sent, audio.reverberant(audio.delayed(sent, rate, 80), rate, decay_s, direct=1)


def noise_at(like, level_db, rate=16000, method=("send", "narrow"), source=None):
    """Noise whose weighted level, in dBm0 or dBPa, is this."""
    noise = audio.noise_like(like, 0) if source is None else source[:len(like)]
    offset_db = audio.DBM0_AT_FULL_SCALE if method[0] == "send" else 0
    weighted_db = oracle.weighted_level_db(noise, rate, *METHODS[method][:3])
    return noise * 10 ** ((level_db - offset_db - weighted_db) / 20)


def tone(like, hz, level_dbm0, rate=16000):
    return audio.at_dbm0(np.sin(2 * np.pi * hz * np.arange(len(like)) / rate), level_dbm0)


@pytest.mark.parametrize("test, band", METHODS)
@pytest.mark.parametrize("over_db, verdict", [(-0.5, "pass"), (0.5, "fail")])
def test_levels_and_limits(test, band, over_db, verdict):
    unit, limit_db = METHODS[test, band][3:]
    sent, heard = activated(48000)
    heard += noise_at(heard, limit_db + over_db, 48000, (test, band))
    scale = "measured-scale-db=0" if test == "receive" else ""
    result = measure(f"idlenoise test={test} band={band} {scale}", [sent, heard], 48000)
    assert (result.verdict, result["unit"]) == (verdict, unit)
    assert result.value == approx(limit_db + over_db, abs=0.3)


@pytest.mark.parametrize("test, band", METHODS)
def test_agrees_with_numpy_on_coloured_noise(material, test, band):
    rate = material.rate
    sent, heard = activated(rate)
    noise = noise_at(heard, -68, rate, (test, band), material.steady_noise)
    result = measure(f"idlenoise test={test} band={band}", [sent, heard + noise], rate)
    second = noise[round((ACTIVATION_ENDS_S + 0.1) * rate):][:rate]
    expected_db = oracle.weighted_level_db(second, rate, *METHODS[test, band][:3])
    assert result.value == approx(expected_db + (6.15 if test == "send" else 0), abs=0.3)


@pytest.mark.parametrize("low_hz, high_hz, loss_db", [(300, 3400, 2.51), (0, 4000, 3.48)])
def test_the_psophometric_loss_of_white_noise(low_hz, high_hz, loss_db):
    """Lines of one size at random phases, so that one second is as white as can be."""
    lines = np.exp(2j * np.pi * np.random.default_rng(1).random(24001))
    hz = np.arange(24001)
    noise = np.tile(np.fft.irfft(lines * ((hz > low_hz) & (hz <= high_hz))), 2)
    result = measure("idlenoise", [audio.at_dbm0(noise, -65)], 48000)
    assert result.value == approx(-65 - loss_db, abs=0.1)
    assert result.verdict == "pass" and "no-activation" in result.warnings


@pytest.mark.parametrize("channels", ["both", "mono", "silent reference"])
@pytest.mark.parametrize("decay_s", [0.05, 0.5])
def test_it_starts_after_the_reverberation(channels, decay_s):
    sent, heard = activated(decay_s=decay_s)
    heard += noise_at(heard, -70)
    result = measure("idlenoise", {"both": [sent, heard], "mono": [heard],
                                   "silent reference": [0 * sent, heard]}[channels])
    assert result.value == approx(-70, abs=0.3) and result.verdict == "pass"
    assert result.warnings == (set() if channels == "both" else {"path-unproven"})
    assert 0 < result.details["window-start-s"] - ACTIVATION_ENDS_S < decay_s + 0.1


@pytest.mark.parametrize("gate_db", [3, 5, 10, 30, 400])
@pytest.mark.parametrize("hangover_s", [0.25, 0.7])
def test_it_ends_where_the_unit_gates_off(gate_db, hangover_s):
    sent, heard = activated()
    heard = audio.attenuated(heard + noise_at(heard, -62), 16000,
                             [(ACTIVATION_ENDS_S + hangover_s, 9)], gate_db)
    result = measure("idlenoise", [sent, heard])
    assert (result.verdict, result.value) == ("fail", approx(-62, abs=0.5))
    assert "gated" in result.warnings


def test_a_gate_without_an_activation_hides_nothing():
    noise = audio.attenuated(noise_at(audio.silence(3), -60), 16000, [(0.6, 9)], 25)
    assert measure("idlenoise", [noise]).value == approx(-60, abs=0.3)


@pytest.mark.parametrize("after_s", [0.2, 0.7])
@pytest.mark.parametrize("with_reference", [True, False])
def test_a_beep_does_not_move_the_second(after_s, with_reference):
    sent, heard = activated()
    heard += noise_at(heard, -75) + audio.beep(heard, ACTIVATION_ENDS_S + after_s, 0.15, -23.15)
    result = measure("idlenoise", [sent, heard] if with_reference else [heard])
    # 150 ms of -17 dBm0 at 1 kHz, where the weighting is +1 dB. Its end may be taken for a gate.
    assert result.verdict == "fail" and -17 + oracle.db(0.15) < result.value < -16


def test_reverberation_that_a_compressor_holds_up_is_left_out():
    sent, heard = activated()
    held = audio.attenuated(audio.noise_like(heard, -42, 2), 16000,
                            [(0, ACTIVATION_ENDS_S - 0.1), (ACTIVATION_ENDS_S + 0.16, 9)], 200)
    result = measure("idlenoise", [sent, heard + held + noise_at(heard, -75)])
    assert (result.verdict, result.value) == ("pass", approx(-75, abs=0.3))


@pytest.mark.parametrize("rate", [8000, 16000, 44100, 48000])
@pytest.mark.parametrize("hz", [100, 150, 1000])
def test_a_peak_is_that_of_the_prescribed_bins_at_any_rate(rate, hz):
    noise = audio.at_dbm0(audio.noise(1, 8000), -72) + tone(audio.silence(1, 8000), hz, -62, 8000)
    frequencies, power = signal.welch(audio.resample(noise, 8000, 48000), 48000, nperseg=8192,
                                      noverlap=5704)
    level_db = oracle.db(power) + oracle.psophometric_db(frequencies)
    peak_db = max(level_db[i] - level_db[1:][abs(np.log2(frequencies[1:] / at_hz)) <= 1 / 6].mean()
                  for i, at_hz in enumerate(frequencies) if abs(at_hz - hz) < 9)
    result = measure("idlenoise", [audio.resample(noise, 8000, rate)], rate)
    assert (result.verdict, result.details["peak-db"]) == ("fail", approx(peak_db, abs=0.5))


def test_a_rattle_in_the_second_counts():
    sent, heard = activated()
    heard += audio.attenuated(noise_at(heard, -70), 16000, [(2.4, 2.5)], -20)
    assert measure("idlenoise", [sent, heard]).verdict == "fail"


@pytest.mark.parametrize("band, hz, tone_dbm0, verdict", [
    ("narrow", 1000, -88, "pass"), ("narrow", 1000, -78, "fail"), ("narrow", 3300, -76, "fail"),
    ("narrow", 3700, -72, "pass"), ("wide", 6500, -76, "fail"), ("wide", 7500, -72, "pass")])
def test_a_spectral_peak_fails_below_the_level_limit(band, hz, tone_dbm0, verdict):
    sent, heard = activated()
    noise = audio.at_dbm0(audio.noise_like(heard, 0), -68)
    result = measure(f"idlenoise band={band}", [sent, heard + noise + tone(heard, hz, tone_dbm0)])
    assert result.verdict == verdict and result.check("Noise level")["ok"]
    if verdict == "fail":
        # The tone against the noise in the analysis bandwidth of 8.79 Hz; Hann loses up to 1.4 dB.
        over_db = tone_dbm0 - (-68 + 10 * np.log10(8.79 / 8000))
        assert result.details["peak-db"] == approx(over_db - 0.7, abs=1.5)
        assert result.details["peak-hz"] == approx(hz, abs=6)


def test_the_ear_is_equalised():
    heard = tone(audio.silence(2, 48000), 2500, -50, 48000)
    plain, equalised = (measure(f"idlenoise test=receive measured-scale-db=0 {setting}", [heard],
                                48000).value for setting in ("", "ear-equalisation=diffuse-field"))
    assert (plain, plain - equalised) == (approx(-56.15 + 1.3, abs=0.1), approx(14, abs=0.1))


def test_an_uncalibrated_ear_gives_no_verdict():
    sent, heard = activated()
    result = measure("idlenoise test=receive", [sent, heard + audio.noise_like(heard, -70)])
    assert result.verdict == "info" and {"uncalibrated", "bandwidth-limited"} <= result.warnings


def test_an_activation_that_does_not_come_through_is_invalid():
    sent, heard = activated()
    assert measure("idlenoise", [sent, noise_at(heard, -80)]).invalid_code == "unrelated"


@pytest.mark.parametrize("scale_db, verdict", [(3.93, "fail"), (43.93, "invalid")])
def test_noise_that_16_bits_round_away_is_no_pass(scale_db, verdict):
    sent, heard = activated()
    stored = (heard + noise_at(heard, -63)) * 10 ** ((3.93 - scale_db) / 20)
    result = measure(f"idlenoise measured-scale-db={scale_db}",
                     [sent, np.round(stored * 32768) / 32768])
    assert result.verdict == verdict


def test_half_a_second_is_too_short():
    sent, heard = activated()
    heard = (heard + noise_at(heard, -70))[:round((ACTIVATION_ENDS_S + 0.6) * 16000)]
    assert measure("idlenoise", [sent, heard]).invalid_code == "too-short"


def room(level_dbpa, hum_dbspl=-100, duration_s=5):
    noise = audio.coloured(audio.noise(duration_s, 48000), 48000, {100: 0, 16000: -40})
    noise *= 10 ** ((level_dbpa - oracle.weighted_level_db(
        noise, 48000, oracle.a_weighting_db, 20, 20000)) / 20)
    hum = tone(noise, 63, hum_dbspl - 93.98 + 6.15, 48000)
    return measure("idlenoise test=room measured-scale-db=0", [noise + hum], 48000)


@pytest.mark.parametrize("level_dbpa, failed", [
    (-74.5, 0), (-73.5, 1), (-64.5, 1), (-63.5, 2), (-53.5, 3)])
def test_the_rooms_level(level_dbpa, failed):
    result = room(level_dbpa)
    assert result.value == approx(level_dbpa, abs=0.1) and result["clause"] == "6.10.1"
    assert sum(not check["ok"] for check in result["checks"] if "Level" in check["name"]) == failed
    assert result.verdict == ("pass" if failed < 2 else "fail")


@pytest.mark.parametrize("curve, limit_dbspl", [("NC20", 51), ("NC30", 57), ("NC40", 64)])
@pytest.mark.parametrize("over_db", [-0.5, 0.5])
def test_the_rooms_octaves(curve, limit_dbspl, over_db):
    check = room(-85, limit_dbspl + over_db).check(f"Highest octave over {curve}")
    assert (check["value"], check["ok"]) == (approx(over_db, abs=0.05), over_db < 0)


def test_the_room_needs_5_s():
    assert room(-70, duration_s=4).invalid_code == "too-short"
