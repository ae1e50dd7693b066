"""ecallmodem as IVS and as PSAP, and the loop between them."""
import json
import time

import numpy as np
import pytest
from scipy import signal

from support import modem, msd
from support.launch import gstreamer, launch
from support.modem import closed_loop, messages, play, silence, warning_codes

TABLES = modem.random_tables(1)
PAYLOAD = modem.an_msd(2)
INVERT = "audioamplify amplification=-1"
CODECS = {"gsm": "gsmenc ! gsmdec", "alaw": "alawenc ! alawdec",
          **{f"amr-{n}": f"amrnbenc band-mode={n} ! amrnbdec" for n in range(8)}}


@pytest.fixture
def rom(tmp_path):
    return f"tables-location={modem.write_rom(tmp_path / 'rom.c', TABLES)}"


def a_burst(versions=2, payload=PAYLOAD):
    return modem.burst(modem.channel_bits(payload, TABLES)[:versions])


@pytest.mark.parametrize("codec", CODECS)
@pytest.mark.parametrize("mode, inverted", [("pull", False), ("push", False), ("pull", True),
                                            ("push", True)])
def test_random_bytes_arrive_through_stock_codecs(tmp_path, codec, mode, inverted):
    payload = modem.an_msd(list(f"{codec}{mode}{inverted}".encode()))
    line = CODECS[codec] + (f" ! {INVERT}" if inverted else "")
    run = closed_loop(tmp_path, f"mode={mode} msd={payload.hex()}", f"mode={mode} hlack=9", line,
                      line)

    assert run.done.returncode == 0 and run.result["verdict"] == "pass"
    assert run.payload == payload and run.result["details"]["inverted"] == inverted
    assert run.result["settings"] == {"hlack": 9, **({"mode": "push"} if mode == "push" else {})}
    assert "stand-in-tables" in warning_codes(run.result)
    assert len(run.named("send")) == (5 if mode == "push" else 0)
    assert {event["value"] for event in run.named("hlack")} == {9}
    assert run.result["value"] == pytest.approx(
        run.named("msd")[0]["time-s"] - run.named("burst")[0]["time-s"])
    if codec in ("gsm", "amr-7"):
        assert run.result["value"] <= 1.55


@pytest.mark.parametrize("hlack", [-1, 6])
def test_the_psap_sends_its_messages_in_turn(tmp_path, rom, hlack):
    run = play(tmp_path, f"role=psap hlack={hlack} {rom}",
               np.r_[silence(0.9), a_burst(), silence(4)])
    answer = ["ack"] * 5 if hlack < 0 else ["ack"] * 4 + [hlack] * 5
    expected = messages(*["start"] * 3, *["nack"] * 3, *answer)

    assert np.array_equal(run.output[:len(expected)], expected)
    assert not run.output[len(expected):].any()
    assert run.payload == PAYLOAD and "stand-in-tables" not in warning_codes(run.result)


def bursts_of(tmp_path, properties):
    """All of the fast burst that an IVS sends, and of the robust one when that is refused."""
    downlink = messages(*["start"] * 4, *["nack"] * 28, *["start"] * 2, *["nack"] * 48)
    output = play(tmp_path, f"role=ivs {properties}", downlink).output
    fast = np.flatnonzero(output)[0] - 1
    robust = fast + 86560 + np.flatnonzero(output[fast + 86560:])[0] - 1
    return output[fast:][:86560], output[robust:][:150560]


def test_the_ivs_sends_the_channel_code(tmp_path, rom):
    fast, robust = bursts_of(tmp_path, f"msd={PAYLOAD.hex()} {rom}")
    bits = modem.channel_bits(PAYLOAD, TABLES)

    assert np.array_equal(fast, modem.burst(bits))
    assert np.array_equal(robust, modem.burst(bits, robust=True))


@pytest.mark.parametrize("name", ["a", "b"])
def test_the_bursts_equal_the_vectors(tmp_path, shared, name):
    vectors = shared / "modem/vectors"
    rows = [line.split() for line in (vectors / "channel_bits.tsv").read_text().splitlines()]
    for index, mode in enumerate(["fast", "robust"]):
        # With an MSD of zeros, coded bit 0 is 0 and bit 1 is 1, so the versions can spell any bits.
        bits = [[int(bit) for bit in f"{int(row[3], 16):01380b}"]
                for row in rows if row[0] == f"burst_{name}_{mode}"]
        tables = {**TABLES, "scramblingSeq": np.arange(1148) % 2, "redVerIndex": bits}
        sent = bursts_of(tmp_path,
                         f"msd=00 tables-location={modem.write_rom(tmp_path / 'r.c', tables)}")
        assert np.array_equal(sent[index][512:],
                              modem.read_wav(vectors / f"tx/burst_{name}_{mode}.wav")[512:])


def test_the_messages_equal_the_vectors(tmp_path, shared, rom):
    def assert_equal(samples, name):
        assert np.array_equal(samples[512:3200],
                              modem.read_wav(shared / f"modem/vectors/tx/{name}.wav")[512:])

    assert_equal(play(tmp_path, "role=ivs mode=push msd=00", silence(1)).output, "send")
    for hlack in range(16):
        output = play(tmp_path, f"role=psap hlack={hlack} acks-before-hlack=1 {rom}",
                      np.r_[silence(0.1), a_burst()]).output
        for index, name in {0: "start", 2: "nack", 4: "ack", 5: f"hlack_{hlack:02}"}.items():
            assert_equal(output[3200 * index:], name)


def drifted(line, ppm):
    places = 16 * (1 + ppm / 1e6) * np.arange(len(line) - 2000)
    return np.interp(places, np.arange(16 * len(line)), signal.resample_poly(line, 16, 1))


FAULTS = {
    "three frames dropped": lambda line: np.delete(line, np.s_[6000:6480]),
    "three frames muted": lambda line: np.r_[line[:6000], np.zeros(480), line[6480:]],
    "a frame repeated": lambda line: np.r_[line[:7000], line[6840:]],
    "dropped and repeated": lambda line: np.r_[line[:3000], line[3480:7000], line[6840:]],
    "100 ppm fast": lambda line: drifted(line, 100),
    "100 ppm slow": lambda line: drifted(line, -100),
    "its own echo": lambda line: line + 0.1 * np.resize(modem.message("nack"), len(line)),
    "6000 ppm": lambda line: drifted(line, 6000),
}


@pytest.mark.parametrize("codec", ["amr-0", "amr-7"])
@pytest.mark.parametrize("fault", FAULTS)
def test_a_burst_survives_a_fault_after_the_codec(tmp_path, rom, codec, fault):
    coded = play(tmp_path, "role=monitor", np.r_[silence(0.05), a_burst(4)],
                 before=CODECS[codec]).output
    run = play(tmp_path, f"role=psap {rom}", FAULTS[fault](coded.astype(float)))

    if fault == "6000 ppm" and not run.named("msd"):
        assert run.result["verdict"] == "fail"
    else:
        assert run.payload == PAYLOAD


def test_a_send_that_is_broken_off_is_not_taken_for_the_burst(tmp_path, rom):
    calls = [np.r_[modem.message("send")[:cut], a_burst(1), silence(4)]
             for cut in range(0, 3200, 80)]
    run = play(tmp_path, f"role=psap mode=push {rom}", np.concatenate(calls),
               before=CODECS["amr-7"])

    assert len(run.named("burst")) == len(run.named("msd")) == len(calls)


@pytest.mark.parametrize("samples", [7, 161, 5000])
def test_the_buffer_size_changes_nothing(tmp_path, rom, samples):
    line = np.r_[silence(0.3011), a_burst(), silence(0.0123)]
    whole = play(tmp_path, f"role=psap {rom}", line)
    split = play(tmp_path, f"role=psap {rom}", line,
                 before=f"audiobuffersplit output-buffer-duration={samples}/8000")

    assert len(split.output) == len(line) and np.array_equal(split.output, whole.output)
    assert split.events == whole.events and split.result == whole.result


@pytest.mark.parametrize("payload", [bytes(140), b"\0\0\x01\0", b"\xff" + bytes(138) + b"\x01"])
def test_zero_bytes_survive(tmp_path, payload):
    (tmp_path / "msd.bin").write_bytes(payload)
    for source in (f"msd={payload.hex()}", f"msd-location={tmp_path}/msd.bin"):
        run = closed_loop(tmp_path, source)
        assert run.payload == payload.ljust(140, b"\0")
        assert bytes.fromhex(run.named("msd")[0]["msd-hex"]) == run.payload
        assert "msd-undecodable" in warning_codes(run.result)


@pytest.mark.parametrize("expectation, verdict", [
    ("expect-vin=ECALLEXAMPLE02020 expect-latitude=52.2212 expect-longitude=5.2387 "
     "expect-time=2020-01-25T22:45:31Z", "pass"),
    ("expect-vin=ECALLEXAMPLE02021", "fail"),
    ("expect-latitude=52.2232 expect-longitude=5.2387", "fail"),
    ("expect-time=1579992400", "fail"),
])
def test_the_content_is_checked(tmp_path, expectation, verdict):
    (tmp_path / "msd.json").write_text(json.dumps(msd.EXAMPLE))
    run = closed_loop(tmp_path, f"msd-location={tmp_path}/msd.json", expectation)

    assert (run.result["verdict"], run.done.returncode) == (verdict, verdict == "fail")
    assert msd.EXAMPLE.items() <= run.result["details"]["msd"].items()


def test_ends_with_different_tables_deliver_nothing_and_say_why(tmp_path, rom):
    run = closed_loop(tmp_path, f"msd={PAYLOAD.hex()} {rom}", loop="duration-s=14")
    assert run.result["verdict"] == "invalid" and "gst-ecall tables import" in run.result["reason"]
    assert not run.named("msd") and "msd-hex" not in run.result["details"]

    run = closed_loop(tmp_path, f"msd={PAYLOAD.hex()}", f"t8-s=8 {rom}")
    assert run.result["verdict"] == "fail" and "burst-undecodable" in warning_codes(run.result)
    assert [event["text"] for event in run.named("timeout")] == ["T8"]


@pytest.mark.parametrize("properties, downlink, verdict, found", [
    ("", ["start"] * 4 + ["ack"] * 5, "pass", "MSD acknowledged"),
    ("t6-s=1", ["start"] * 4 + ["ack"] * 2 + [0] * 5, "pass", "MSD acknowledged"),
    ("t6-s=1", ["start"] * 4 + ["ack"] * 5, "fail", "no HLACK when T6 ran out"),
    ("", ["start"] * 4 + ["nack", "ack", "nack"], "fail", "no ACK"),
    ("t7-s=2", ["start"] * 4 + ["nack"] * 6 + ["ack"] * 5, "fail", "no ACK when T7 ran out"),
    ("mode=push t5-s=3", ["start"] * 2, "fail", "no START when T5 ran out"),
    ("", ["ack"] * 5, "fail", "no START"),
])
def test_the_ivs_judges_the_psap(tmp_path, properties, downlink, verdict, found):
    run = play(tmp_path, f"role=ivs msd=01 {properties}", np.r_[messages(*downlink), silence(3)])

    assert (run.result["verdict"], run.result["checks"][0]["found"]) == (verdict, found)
    assert len([event for event in run.events if event["text"][:1] != "T"
                and event["event"] != "sync-lost"]) == len(downlink)


def test_the_ivs_sends_again_when_asked_again(tmp_path):
    call = np.r_[messages(*["start"] * 5, "nack", "nack", *["ack"] * 5), silence(2)]
    run = play(tmp_path, "role=ivs msd=01", np.r_[call, call])

    assert [result["verdict"] for result in run.results] == ["pass", "pass"]


def test_a_psap_that_gets_no_answer_fails(tmp_path):
    run = play(tmp_path, "role=psap", silence(202))

    assert run.result["verdict"] == "fail" and run.done.returncode == 1
    assert [event["time-s"] for event in run.named("timeout")] == [200]
    assert run.output[200 * 8000 - 3200:].any() and not run.output[200 * 8000:].any()


def test_a_gap_counts_as_silence(tmp_path, rom):
    run = play(tmp_path, f"role=psap {rom}", np.r_[silence(1), a_burst(), silence(1)],
               before="audiobuffersplit output-buffer-duration=1/50 "
               "! identity drop-probability=0.02")

    assert len(run.output) == 16000 + len(a_burst()) and run.payload == PAYLOAD
    assert run.named("burst")[0]["time-s"] == 1


def test_the_operator_asks_and_the_pipeline_runs_twice():
    Gst = gstreamer()
    pipeline = Gst.parse_launch("ecallloopsrc duration-s=8 ! ecallmodem role=ivs msd=0100ff "
                                "! ecallmodem name=psap mode=push ! ecallloopsink")
    psap = pipeline.get_by_name("psap")
    for asks in (True, False, True):
        if asks:
            psap.emit("request")
        pipeline.set_state(Gst.State.PLAYING)
        ended = pipeline.get_bus().timed_pop_filtered(
            60 * Gst.SECOND, Gst.MessageType.EOS | Gst.MessageType.ERROR)
        result = psap.get_property("result")
        pipeline.set_state(Gst.State.NULL)
        assert ended.type == Gst.MessageType.EOS and (result is not None) == asks
        assert not asks or result.get_value("details").get_string("msd-hex").startswith("0100FF00")


def test_a_live_line_that_stops_still_gives_its_result(rom):
    Gst = gstreamer()
    pipeline = Gst.parse_launch(f"appsrc name=line is-live=true format=time caps={modem.CAPS},"
                                f"layout=interleaved ! ecallmodem name=psap {rom} ! fakesink")
    psap = pipeline.get_by_name("psap")
    pipeline.set_state(Gst.State.PLAYING)
    pipeline.get_by_name("line").emit(
        "push-buffer", Gst.Buffer.new_wrapped(a_burst(1).astype(np.int16).tobytes()))
    deadline = time.monotonic() + 60
    while not psap.get_property("result") and time.monotonic() < deadline:
        time.sleep(0.05)
    result, latency = psap.get_property("result"), Gst.Query.new_latency()
    psap.get_static_pad("src").query(latency)
    pipeline.set_state(Gst.State.NULL)

    assert result.get_string("verdict") == "pass"
    assert latency.parse_latency()[1] == 20 * Gst.MSECOND


def test_the_loop_is_the_same_with_queues(tmp_path):
    plain, queued = (
        closed_loop(tmp_path, f"msd={PAYLOAD.hex()}", "", line, line, "duration-s=4.001")
        for line in (CODECS["gsm"], f"queue ! {CODECS['gsm']} ! queue"))

    assert plain.events == queued.events and plain.result == queued.result


def test_the_loop_ends_after_its_duration(tmp_path):
    done = launch("ecallloopsrc duration-s=1.001 delay-ms=20 ! ecallmodem ! tee name=t "
                  f"! ecallloopsink t. ! queue ! filesink location={tmp_path}/out.raw")

    assert done.returncode == 0 and (tmp_path / "out.raw").stat().st_size == 2 * 8008


@pytest.mark.parametrize("pipeline, words", [
    ("ecallloopsrc timeout-s=0.2 ! valve drop=true ! ecallloopsink", "starved"),
    ("ecallloopsrc loop=a ! ecallloopsink loop=b", "0 ecallloopsrc with loop=b"),
    ("ecallloopsrc ! fakesink", "0 ecallloopsink with loop=call"),
    ("ecallloopsrc ! ecallloopsink ecallloopsrc ! ecallloopsink", "2 ecallloopsrc"),
    ("audiotestsrc ! ecallmodem role=ivs ! fakesink", "msd-location"),
    ("audiotestsrc ! ecallmodem role=ivs msd=0g ! fakesink", "msd: "),
    (f"audiotestsrc ! ecallmodem role=ivs msd={'00' * 141} ! fakesink", "140"),
    ("audiotestsrc ! ecallmodem tables-location=absent.c ! fakesink", "absent.c"),
    ("audiotestsrc ! ecallmodem expect-latitude=50 ! fakesink", "expect-longitude"),
    ("audiotestsrc ! ecallmodem expect-vin=SHORT ! fakesink", "expect-vin"),
])
def test_a_wrong_setting_is_an_error(pipeline, words):
    done = launch(pipeline)

    assert done.returncode != 0 and words in done.stderr
