"""ecallmodem role=monitor."""
import csv

import numpy as np
import pytest
from scipy import signal

from support import audio, modem
from support.modem import messages, play, silence

TABLES = modem.random_tables(3)
PAYLOAD = modem.an_msd(4)
BITS = modem.channel_bits(PAYLOAD, TABLES)
SIGNALS = ("send", "start", "nack", "ack", "hlack", "burst")

# A push call: SEND at 0.1 s, START at 1 s, the burst at 2.3 s, and HLACK from 5 s.
UPLINK = np.r_[silence(0.1), messages(*["send"] * 5), silence(0.2), modem.burst(BITS)[:21000]]
DOWNLINK = np.r_[silence(1), messages(*["start"] * 5, *["nack"] * 3, *["ack"] * 2, *[2] * 5)]
SCRIPT = sorted([(0.1 + 0.4 * n, "send") for n in range(5)] + [(2.3, "burst")] + [
    (1 + 0.4 * n, kind)
    for n, kind in enumerate(["start"] * 5 + ["nack"] * 3 + ["ack"] * 2 + ["hlack"] * 5)])


@pytest.fixture
def monitor(tmp_path):
    rom = modem.write_rom(tmp_path / "rom.c", TABLES)
    return lambda *channels: play(tmp_path, f"role=monitor tables-location={rom}", *channels)


def heard(run):
    return [(pytest.approx(event["time-s"], abs=1e-6), event["event"])
            for event in run.events if event["event"] in SIGNALS]


def padded(samples):
    return np.pad(samples, (0, len(DOWNLINK) - len(samples)))


@pytest.mark.parametrize("uplink_channel", [0, 1])
def test_it_reads_a_call_and_passes_it_through(monitor, uplink_channel):
    channels = np.roll([padded(UPLINK), DOWNLINK], uplink_channel, axis=0)
    run = monitor(*channels)
    details, decoded_s = run.result["details"], run.named("msd")[0]["time-s"]

    assert heard(run) == SCRIPT and np.array_equal(run.output, channels.T.ravel())
    for event in run.events:
        assert (event["direction"] == "uplink") == (event["event"] in ("send", "burst", "msd"))
        assert (event["direction"] == "uplink") == (event["channel"] == uplink_channel)
    assert run.result["verdict"] == "pass" and run.payload == PAYLOAD and details["hlack"] == 2
    assert 3.5 < decoded_s < 3.8
    assert [details[name] for name in ("fom-s", "psap-push-rtt-s", "psap-pull-rtt-s")] == \
        pytest.approx([decoded_s - 2.3, decoded_s - 0.1, decoded_s - 1])
    # An IVS locks with the third START, and accepts the second HLACK.
    assert [details["ivs-push-rtt-s"], details["ivs-pull-rtt-s"]] == \
        pytest.approx([5.8 - 0.1, 5.8 - 2.2], abs=0.03)


def test_one_direction_gives_only_its_timings(monitor):
    def timings(run):
        return {name for name in run.result["details"] if name.endswith("-s")}

    uplink, downlink = monitor(UPLINK), monitor(DOWNLINK)

    assert uplink.result["verdict"] == "pass" and timings(uplink) == {"fom-s", "psap-push-rtt-s"}
    assert downlink.result["verdict"] == "invalid" and timings(downlink) == {"ivs-pull-rtt-s"}


@pytest.mark.parametrize("lag", [-800, 300])
def test_an_echo_is_not_reported(monitor, lag):
    run = monitor(padded(UPLINK) + 0.1 * np.roll(DOWNLINK, lag),
                  DOWNLINK + 0.1 * np.roll(padded(UPLINK), lag))

    assert heard(run) == SCRIPT and run.payload == PAYLOAD


def test_the_same_signal_on_both_channels_is_reported_once(monitor):
    assert monitor(UPLINK, UPLINK).events == monitor(UPLINK).events


def test_each_call_of_a_recording_has_its_result(monitor):
    run = monitor(*(np.tile(np.r_[channel, silence(0.3)], 3)
                    for channel in (padded(UPLINK), DOWNLINK)))

    assert [result["verdict"] for result in run.results] == ["pass"] * 3


def test_a_psap_that_never_acknowledges_fails(monitor):
    run = monitor(np.r_[silence(1.3), modem.burst(BITS)], messages(*["start"] * 5, *["nack"] * 26))

    assert run.result["verdict"] == "fail" and run.payload == PAYLOAD


def test_a_recording_that_ends_in_the_burst_is_invalid(monitor):
    run = monitor(modem.burst(BITS)[:8000])

    assert run.result["verdict"] == "invalid" and "ends during a burst" in run.result["reason"]
    assert [event["event"] for event in run.events] == ["burst"]


def test_a_foreign_burst_gets_the_advice_to_import_tables(tmp_path):
    run = play(tmp_path, "role=monitor", modem.burst(BITS[:1]))

    assert run.result["verdict"] == "invalid" and "gst-ecall tables import" in run.result["reason"]


@pytest.mark.parametrize("robust", [False, True])
@pytest.mark.parametrize("changed", [None, 100, 512, 9000, 80000])
def test_it_compares_the_burst_with_its_own(monitor, robust, changed):
    sent = modem.burst(BITS, robust)
    if changed:
        sent[changed] += 1
    details = monitor(np.r_[silence(0.123), sent]).result["details"]

    if changed is None or changed < 512:
        assert (details["remodulation"], details["remodulation-end-sample"]) == ("identical",
                                                                                 len(sent))
    else:
        assert details["remodulation"] == "different"
        assert details["remodulation-first-difference-sample"] == changed


def test_a_burst_that_is_broken_off_is_still_identical(monitor):
    details = monitor(UPLINK, DOWNLINK).result["details"]

    assert details["remodulation"] == "identical"
    assert details["remodulation-end-sample"] == pytest.approx(21000, abs=32)


def test_raw_samples_are_compared_with_our_own(tmp_path):
    play(tmp_path, "role=ivs msd=0123", messages(*["start"] * 5, *["nack"] * 4, *["ack"] * 5))
    run = modem.Run(tmp_path,
                    f"filesrc location={tmp_path}/out.raw ! rawaudioparse pcm-format=s16le "
                    "sample-rate=8000 num-channels=1 ! ecallmodem role=monitor ! ecallreport")

    assert run.result["details"]["remodulation"] == "identical" and run.payload[:3] == b"\x01\x23\0"


def test_the_vectors(tmp_path, shared):
    vectors = shared / "modem/vectors"
    with open(vectors / "events.tsv") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    values = {"-": 0, "fast": 0, "robust": 1, **{str(n): n for n in range(16)}}
    found = []
    for case in sorted({row["case"] for row in rows}):
        run = play(tmp_path, "role=monitor",
                   *(modem.read_wav(vectors / f"rx/{case}_{end}_in.wav")
                     for end in ("psap", "ivs")))
        assert not run.named("msd")
        for event in (event for event in run.events if event["event"] in SIGNALS):
            sent = [row for row in rows if row["case"] == case
                    and (row["kind"].lower(), values[row["value"]]) == (event["event"],
                                                                        event["value"])
                    and abs(int(row["start_sample"]) / 8000 - event["time-s"]) <= 0.005]
            assert len(sent) == 1 and sent[0] not in found, (case, event)
            found += sent
    whole = [row for row in rows if row["lost_frames"] == "0"]
    assert sum(row in found for row in whole) >= 0.98 * len(whole)


def cadence(rng, frequencies, on_s, off_s, count):
    time = np.arange(round(on_s * 8000)) / 8000
    tone = sum(np.sin(2 * np.pi * hz * time + rng.uniform(0, 6)) for hz in frequencies)
    return np.tile(np.r_[tone, silence(off_s)], count)


def other_sounds(seed):
    """About three minutes of speech, noise, DTMF and call-progress tones, at changing levels."""
    rng = np.random.default_rng(seed)
    parts = [signal.resample_poly(audio.speech(), rng.integers(35, 70), 100) for _ in range(2)]
    parts += [signal.lfilter([1], [1, -pole], rng.standard_normal(80000))
              for pole in (0, 0.9, -0.5)]
    parts.append(rng.standard_normal(80000) * (rng.random(80000) < 0.02))
    parts += [cadence(rng, (low, high), rng.uniform(0.04, 0.2), rng.uniform(0.04, 0.2), 4)
              for low in (697, 770, 852, 941) for high in (1209, 1336, 1477, 1633)]
    parts += [cadence(rng, frequencies, on_s, off_s, 3)
              for frequencies in ([425], [350, 440], [440, 480], [480, 620], [400, 450], [500],
                                  [800],
                                  [950], [1400], [1800], [2100])
              for on_s, off_s in ((0.064, 0.336), (0.5, 0.5))]
    sounds = np.concatenate([part / abs(part).max() * 10 ** rng.uniform(2.5, 4.7)
                             for part in (parts[n] for n in rng.permutation(len(parts)))])
    return sounds + (seed % 2) * 0.3 * np.roll(sounds, 123457)


def test_an_hour_of_other_sounds_gives_no_event(tmp_path):
    sounds = np.concatenate([other_sounds(seed).astype(np.float32) for seed in range(22)])
    line = modem.write_wav(tmp_path / "in.wav", sounds)
    run = modem.Run(tmp_path, f"filesrc location={line} ! wavparse ! ecallmodem role=monitor "
                    "! ecallreport")
    line.unlink()

    assert len(sounds) >= 3600 * 8000
    assert not run.events and not run.results
