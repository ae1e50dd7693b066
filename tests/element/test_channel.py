"""ecallchannel, against stock codec elements, numpy and the arithmetic of PD3 and TS 26.269."""
import numpy as np
import pytest
from scipy import signal

from support.campaign import write_pattern
from support.launch import gstreamer, launch

CAPS = "audio/x-raw,format=S16LE,rate=8000,channels=1,layout=interleaved"
BARE = "band-pass=false alaw=false dtx=false"
DELAY = 640
AMR_MODES = ["4.75", "5.15", "5.9", "6.7", "7.4", "7.95", "10.2", "12.2"]


def noise(seconds=1.0, rms=3000):
    return np.random.default_rng(1).normal(0, rms, int(8000 * seconds)).astype(np.int16)


@pytest.fixture
def through(tmp_path):
    """Sends samples through a pipeline fragment; `source` says what the bytes are."""
    def run(data, fragment, source=CAPS, block=320, dtype=np.int16):
        (tmp_path / "in").write_bytes(bytes(data))
        done = launch(f"filesrc location={tmp_path}/in blocksize={block} ! {source} ! {fragment} "
                      f"! filesink location={tmp_path}/out", timeout=60)
        assert done.returncode == 0, done.stderr
        return np.fromfile(tmp_path / "out", dtype)
    return run


@pytest.fixture
def stock(through):
    """The same for stock codecs, which need timestamps. `coded` is the media type of frames."""
    def run(data, fragment, coded=None, **options):
        source = "rawaudioparse num-channels=1 sample-rate=8000"
        if coded:
            source = (f"rawaudioparse num-channels=1 pcm-format=u8 sample-rate={50 * data.shape[1]}"
                      f" ! capssetter replace=true join=false caps={coded},rate=8000,channels=1")
        return through(data, fragment, source, **options)
    return run


def stats(properties, frames=3000, wave="white-noise"):
    Gst = gstreamer()
    pipeline = Gst.parse_launch(
        f"audiotestsrc wave={wave} volume=0.3 samplesperbuffer=160 num-buffers={frames} "
        f"! ecallchannel name=channel {properties} ! fakesink")
    pipeline.set_state(Gst.State.PLAYING)
    message = pipeline.get_bus().timed_pop_filtered(
        120 * Gst.SECOND, Gst.MessageType.ELEMENT | Gst.MessageType.ERROR)
    posted = message.get_structure().copy()
    assert posted.is_equal(pipeline.get_by_name("channel").get_property("stats"))
    pipeline.set_state(Gst.State.NULL)
    return posted


@pytest.mark.parametrize("codec, elements", [
    ("gsm-fr", "gsmenc ! gsmdec"),
    *[(f"amr-{rate}", f"amrnbenc band-mode={mode} ! amrnbdec")
      for mode, rate in enumerate(AMR_MODES)]])
def test_codec_equals_the_stock_elements(through, stock, codec, elements):
    ours = through(noise(), f"ecallchannel codec={codec} {BARE}")
    assert np.array_equal(ours[DELAY:], stock(noise(), elements)[:-DELAY])


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("properties", [f"codec=g711 {BARE}", "codec=none band-pass=false"])
def test_alaw_of_every_sample_value(through, properties):
    audioop = pytest.importorskip("audioop")
    values = np.arange(-32768, 32768).astype(np.int16)
    ours = through(np.pad(values, (0, DELAY)), f"ecallchannel {properties}")
    assert ours[DELAY:].tobytes() == audioop.alaw2lin(audioop.lin2alaw(values.tobytes(), 2), 2)


@pytest.mark.parametrize("properties, delay", [
    ("codec=none", 640 + 64),
    ("codec=gsm-fr direction=downlink delay1-samples=159 delay2-samples=39", 640 + 64 + 198),
    ("codec=amr-12.2 delay1-samples=7 network-delay-ms=20 band-pass=false", 160 + 40 + 7)])
def test_delay(through, properties, delay):
    received = through(noise(), f"ecallchannel dtx=false {properties}").astype(float)
    assert np.argmax(signal.correlate(received, noise().astype(float))) - 7999 == delay
    assert stats(properties, frames=1)["delay-ms"] == delay / 8


def test_band_pass(through):
    impulse = np.pad(np.array([32000], np.int16), (0, 7999))
    response = np.abs(np.fft.rfft(through(impulse, "ecallchannel codec=none alaw=false"))) / 32000
    assert response[350:3400] == pytest.approx(1, abs=0.015)
    assert response[[250, 3500]] == pytest.approx(0.5, abs=0.03)
    assert max(response[:140].max(), response[3610:].max()) < 0.01


@pytest.mark.parametrize("gain_db, invert", [(-12, False), (12, False), (0, True)])
def test_gain_clips_and_inversion(through, gain_db, invert):
    sent = noise(rms=6000)
    sent[0] = -32768
    scaled = sent * 10 ** (gain_db / 20) * (-1 if invert else 1)
    received = through(sent, f"ecallchannel codec=none {BARE} gain-db={gain_db} invert={invert}")
    assert np.array_equal(received[DELAY:], np.clip(np.round(scaled), -32768, 32767)[:-DELAY])


def test_noise_is_at_the_psap_end(through):
    silence = np.zeros(80000, np.int16)
    up, down = (through(silence, f"ecallchannel codec=none noise-rms=2056 direction={way}")[800:]
                .astype(float) for way in ("uplink", "downlink"))
    assert up.std() == pytest.approx(2056, rel=0.01)
    assert np.mean((up / up.std()) ** 4) == pytest.approx(3, abs=0.08)
    assert down.std() == pytest.approx(2056 * np.sqrt(3200 / 4000), rel=0.02)


def test_seed_alone_decides_the_errors(through):
    channel = "ecallchannel codec=amr-12.2 ci-db=4 frame-loss=0.05 noise-rms=100"
    first = through(noise(), f"{channel} seed=5")
    for block in (2, 334, 16000):
        assert np.array_equal(through(noise(), f"{channel} seed=5", block=block), first)
    assert not np.array_equal(through(noise(), f"{channel} seed=6"), first)


@pytest.mark.parametrize("properties, erased", [
    ("codec=gsm-fr", 0), ("codec=g711 frame-loss=0.1", 0.1), ("codec=gsm-fr ci-db=4", 0.18),
    ("codec=gsm-fr ci-db=4 receiver-loss-db=6", 0.63)])
def test_erasure_rate(properties, erased):
    counts = stats(properties)
    assert counts["frames"] == 3000
    assert counts["erased-frames"] / 3000 == pytest.approx(erased, abs=0.035 if erased else 0)


def test_dtx_leaves_out_a_pause():
    assert stats("dtx=false", 200, "silence")["sent-frames"] == 200
    assert 25 <= stats("dtx=true", 200, "silence")["sent-frames"] <= 35


def test_gsm_pattern_flips_its_bits(through, stock, tmp_path):
    flips = [(3, 0), (3, 259), (10, 100)]
    coded = stock(noise(), "gsmenc", dtype=np.uint8).reshape(-1, 33)
    for frame, bit in flips:
        coded[frame, (4 + bit) // 8] ^= 0x80 >> (4 + bit) % 8
    expected = stock(coded, "gsmdec", "audio/x-gsm")
    pattern = write_pattern(tmp_path / "ep", "gsm", 50, {10: 0x10}, flips)
    ours = through(noise(), f"ecallchannel codec=gsm-fr {BARE} pattern-location={pattern}")
    assert np.array_equal(ours[DELAY:], expected[:-DELAY])


def test_amr_pattern_is_in_the_encoders_bit_order(through, stock, tmp_path):
    coded = stock(noise(), "amrnbenc band-mode=7", dtype=np.uint8).reshape(-1, 32)
    coded[5, 1 + 15 // 8] ^= 0x80 >> 15 % 8  # TS 26.101: bit 15 of a 12.2 frame is the encoder's 23
    coded[9, 1:] ^= np.array([0xff] * 30 + [0xf0], np.uint8)
    expected = stock(coded, "amrnbdec", "audio/AMR")
    pattern = write_pattern(tmp_path / "ep", "amr", 50,
                            flips=[(5, 23), *[(9, bit) for bit in range(244)]])
    ours = through(noise(), f"ecallchannel {BARE} pattern-location={pattern}")
    assert np.array_equal(ours[DELAY:], expected[:-DELAY])


@pytest.mark.parametrize("codec, family, bad", [("amr-5.9", "amr", 0x10), ("gsm-fr", "gsm", 0x20)])
def test_pattern_starts_at_its_index_and_wraps(tmp_path, codec, family, bad):
    pattern = write_pattern(tmp_path / "ep", family, 10, {0: bad, 1: bad})
    for index, erased in [(0, 4), (2, 2), (9, 4), (21, 3)]:
        counts = stats(f"codec={codec} dtx=false pattern-location={pattern} pattern-index={index}",
                       frames=15)
        assert counts["erased-frames"] == erased


@pytest.mark.parametrize("properties, content, words", [
    ("codec=g711 ci-db=7", None, "frame-loss rate"),
    ("pattern-location=ep", None, "ep"),
    ("pattern-location=ep", b"", "500 bytes"),
    ("pattern-location=ep", bytes(522), "500 bytes"),
    ("pattern-location=ep codec=none", bytes(500), "made for"),
    ("pattern-location=ep", bytes(500) + b"\0\x10" + bytes(498), "frame 1: 0x1000"),
    ("pattern-location=ep codec=gsm-fr", b"\0\0\x7f\0" + bytes(518), "bit 1 is 0x007f")],
    ids=["radio", "missing", "empty", "size", "codec", "byte-order", "soft-bits"])
def test_wrong_setting_is_an_error(tmp_path, properties, content, words):
    if content is not None:
        (tmp_path / "ep").write_bytes(content)
    done = launch(f"audiotestsrc num-buffers=1 ! ecallchannel {properties} ! fakesink",
                  cwd=tmp_path)
    assert done.returncode != 0 and words in done.stderr
