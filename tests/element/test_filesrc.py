"""ecallfilesrc gives the samples that were saved, and no meter passes on an ambiguous file."""
import io
import json
import subprocess

import numpy as np
import pytest
import soundfile
from pytest import approx

from support import audio
from support.launch import gstreamer, launch, run
from support.meter import launch_meters, measure
from support.soundforms import (NOTES, UNKNOWN, as_rf64, bext, by_soundfile, packed, piece, wave,
                                whole_numbers)

FRAMES = np.rint(np.random.default_rng(3).normal(0, 0.1, (20001, 2)) * 2 ** 23) / 2 ** 23
DATA = packed(FRAMES)
WORDS = whole_numbers(FRAMES, 24)


def play(properties, seek_s=None):
    """The frames, the rate and the warnings; or the error's text."""
    Gst = gstreamer()
    pipeline = Gst.parse_launch(f"ecallfilesrc {properties} ! appsink name=sink sync=false")
    sink, blocks = pipeline.get_by_name("sink"), []
    pipeline.set_state(Gst.State.PAUSED)
    if pipeline.get_state(10 * Gst.SECOND)[0] == Gst.StateChangeReturn.SUCCESS:
        if seek_s:
            assert pipeline.seek(1, Gst.Format.TIME, Gst.SeekFlags.FLUSH, Gst.SeekType.SET,
                                 round(seek_s[0] * 1e9), Gst.SeekType.SET, round(seek_s[1] * 1e9))
        pipeline.set_state(Gst.State.PLAYING)
        while sample := sink.emit("try-pull-sample", Gst.SECOND):
            caps, buffer = sample.get_caps(), sample.get_buffer()
            blocks.append(buffer.extract_dup(0, buffer.get_size()))
    messages = list(iter(lambda: pipeline.get_bus().pop_filtered(
        Gst.MessageType.ERROR | Gst.MessageType.WARNING), None))
    pipeline.set_state(Gst.State.NULL)
    for message in messages:
        if message.type == Gst.MessageType.ERROR:
            return message.parse_error()[0].message
    form = caps.get_structure(0)
    return (np.frombuffer(b"".join(blocks), "f4").reshape(-1, form.get_value("channels")),
            form.get_value("rate"), " ".join(m.parse_warning()[0].message for m in messages))


def saved(folder, content, name="take.txt"):
    (folder / name).write_bytes(content)
    return folder / name


def assert_plays(path, frames, rate=16000, tolerance=0):
    found, found_rate, warnings = play(f"location={path}")
    assert (found.shape, found_rate, warnings) == (frames.shape, rate, "")
    assert abs(found - frames).max() <= tolerance


@pytest.mark.parametrize("container, subtype", [
    (container, subtype)
    for container in ("WAV", "WAVEX", "RF64", "W64", "AIFF", "CAF", "FLAC", "AU")
    for subtype in ("PCM_U8", "PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE", "ALAW", "ULAW")
    if soundfile.check_format(container, subtype)])
def test_kinds_told_by_content(tmp_path, container, subtype):
    content = by_soundfile(FRAMES, container, subtype)
    assert_plays(saved(tmp_path, content), soundfile.read(io.BytesIO(content))[0], tolerance=1e-7)


@pytest.mark.parametrize("container, endian",
                         [("WAV", "BIG"), ("AIFF", "LITTLE"), ("CAF", "LITTLE")])
def test_the_other_byte_order(tmp_path, container, endian):
    content = by_soundfile(FRAMES, container, "PCM_24", endian=endian)
    assert_plays(saved(tmp_path, content), FRAMES, tolerance=2e-7)


@pytest.mark.parametrize("form", ["WAV", "WAV, size 0", "RAW"])
def test_gsm(tmp_path, form):
    speech = audio.speech(8000)[4000:4000 + 320 * 51]
    content = by_soundfile(speech, form[:3], "GSM610", 8000)
    expected = soundfile.read(io.BytesIO(by_soundfile(speech, "WAV", "GSM610", 8000)), len(speech),
                              always_2d=True)[0]
    if "size" in form:
        at = content.index(b"data") + 4
        content = content[:at] + bytes(4) + content[at + 4:]
    path = saved(tmp_path, content)
    assert_plays(path, expected, 8000)
    assert np.array_equal(play(f"location={path}", (1, 1.5))[0], expected[8000:12000])


HEADERS = {
    "BWF": wave(DATA, before=bext(48000) + piece(b"iXML", b"odd"), after=NOTES),
    "padding left out": wave(DATA, before=piece(b"note", b"odd")[:-1]),
    "RF64 with notes": as_rf64(wave(DATA, size=UNKNOWN, after=NOTES), len(DATA)),
    "BW64": as_rf64(wave(DATA, size=UNKNOWN, after=NOTES), len(DATA), b"BW64"),
    "RF64 never closed": as_rf64(wave(DATA, size=UNKNOWN), 0),
    **{f"size {size:#x}, {len(notes)} bytes of notes": wave(DATA, size=size, after=notes)
       for size in (0, 0x7FFF0000, 0x7FFFEFFC, 0x80000000, UNKNOWN) for notes in (b"", NOTES)},
    "the header again at the end": wave(DATA, size=0x7FFF0000, after=NOTES) + wave(DATA)[:44],
    "an ID3 tag": wave(DATA) + b"ID3\3\0\0\0\0\x10\0" + b"\xfe" * 9000,
    "room left over": wave(DATA) + bytes(50000),
    "text appended": wave(DATA) + b"Take 2, by J. M.\r\n" * 900,
    "arecord's first layout": wave(WORDS.tobytes(), width=4),
    "the same with an empty top byte": wave((WORDS & 0xFFFFFF).tobytes(), width=4),
    "its second with an empty top byte": wave((WORDS & 0xFFFFFF).tobytes(), bits=32),
    "floats, as ALSA's file plugin labels them": wave(FRAMES.astype("<f4").tobytes(), bits=32),
    "24 bits at the top of four bytes": wave((WORDS << 8).tobytes(), width=4),
}


@pytest.mark.parametrize("form", HEADERS)
def test_headers_as_recorders_leave_them(tmp_path, form):
    assert_plays(saved(tmp_path, HEADERS[form]), FRAMES)


def test_a_square_wave_is_no_float(tmp_path):
    square = np.sign(FRAMES) * 0.45 + FRAMES / 100
    assert_plays(saved(tmp_path, by_soundfile(square, "WAV", "PCM_32")), square, tolerance=1e-7)


def test_the_padding_of_a_piped_file_is_no_click(tmp_path):
    assert_plays(saved(tmp_path, wave(b"\xff" * 8001, 1, 8000, 8, size=0x7FFFF000, tag=7)),
                 np.zeros((8001, 1)), 8000)


def test_a_flac_that_does_not_know_its_length(tmp_path):
    content = bytearray(by_soundfile(FRAMES, "FLAC", "PCM_24"))
    content[22:26] = bytes(4)
    assert_plays(saved(tmp_path, content), FRAMES, tolerance=2e-7)


@pytest.mark.parametrize("form", ["RF64", "wrapped", "unknown", "zero"])
def test_beyond_4_gib(tmp_path, form):
    silent_s = 50000
    size = silent_s * 16000 * 6 + len(DATA)
    header = wave(b"", size={"wrapped": size % 2 ** 32, "zero": 0}.get(form, UNKNOWN))
    with open(tmp_path / "long.wav", "wb") as file:
        file.write((as_rf64(header, size) if form == "RF64" else header) + DATA)
        file.seek(size - 2 * len(DATA), 1)
        file.write(DATA + NOTES)
    found, _, warnings = play(f"location={file.name}", (silent_s, silent_s + 9))
    (tmp_path / "long.wav").unlink()
    assert np.array_equal(found, FRAMES) and not warnings


@pytest.mark.parametrize("container", ["WAV", "FLAC"])
def test_seeking(tmp_path, container):
    path = saved(tmp_path, by_soundfile(FRAMES, container, "PCM_24"))
    assert play(f"location={path}", (0.25, 1))[0] == approx(FRAMES[4000:16000], abs=2e-7)


def test_a_pipe(tmp_path):
    subprocess.run("gst-launch-1.0 -q ecallfilesrc location=/dev/stdin ! filesink location=out",
                   shell=True, input=wave(DATA, size=UNKNOWN), cwd=tmp_path, check=True, timeout=60)
    assert np.array_equal(np.fromfile(tmp_path / "out", "f4"), FRAMES.ravel())


def test_a_file_for_each_channel(tmp_path):
    first = saved(tmp_path, by_soundfile(FRAMES[:, 1], "AIFF", "FLOAT"), "a")
    second = saved(tmp_path, wave(DATA), "b")
    found, _, warnings = play(f'locations="<{first},{second}>"')
    assert np.array_equal(found, FRAMES[:, [1, 0, 1]]) and not warnings


@pytest.mark.parametrize("content, words", [
    (b"", "holds no samples"), (wave(b"", after=NOTES), "holds no samples"),
    (b"Hz,dB\n" * 50, "cannot be read as sound"), (b"\xd5" * 9000, "no header"),
    (wave(DATA, rate=100), "100 Hz"),
    (by_soundfile(FRAMES, "FLAC", "PCM_24")[:60000], "damaged or cut short")], ids=range(6))
def test_refusals(tmp_path, content, words):
    said = play(f"location={saved(tmp_path, content)}")
    assert words in said and "take.txt" in said


def test_wrong_settings(tmp_path):
    fast = saved(tmp_path, wave(DATA, rate=384000), "fast.wav")
    slow = saved(tmp_path, wave(DATA), "slow.wav")
    assert "at one rate" in play(f'locations="<{fast},{slow}>"')
    assert "either location" in play("") and "no file" in play("location=absent.wav")
    assert "cannot be read" in play("location=/dev/zero")
    done = launch(f"ecallfilesrc location={fast} ! freqmask ! fakesink")
    assert "Put audioresample" in done.stderr


def test_the_report_names_the_files(tmp_path):
    paths = [saved(tmp_path, wave(packed(FRAMES[:, n]), 1), f"track{n}.wav") for n in (0, 1)]
    launch_meters(f"ecallfilesrc locations=<{paths[0]},{paths[1]}>", "idlenoise", tmp_path)
    recordings = json.dumps(json.loads((tmp_path / "report.json").read_text())["recordings"])
    assert "track0.wav" in recordings and "track1.wav" in recordings


SOURCES = ["ecallfilesrc location={}", "filesrc location={} ! wavparse"]


def idle(folder, source, content, settings=""):
    source = source.format(saved(folder, content))
    return launch_meters(source, f"idlenoise {settings}", folder)[1][0]


def noise(level_db):
    return audio.noise(2, level_db=level_db)


def assert_withheld(result, code):
    assert result.verdict == "info" and code in result.warnings
    assert result["withheld"] == next(w["message"] for w in result["warnings"] if w["code"] == code)


@pytest.mark.parametrize("source",
                         [*SOURCES, SOURCES[1] + " ! audioconvert ! audio/x-raw,format=F64LE"])
@pytest.mark.parametrize("bits", [24, 16])
def test_a_noisy_unit_in_arecords_second_layout(tmp_path, source, bits):
    words = whole_numbers(noise(-55), bits) << 24 - bits
    assert_withheld(idle(tmp_path, source, wave(words.tobytes(), 1, bits=32)), "ambiguous-format")


def test_the_same_from_a_pipe(tmp_path):
    saved(tmp_path, wave(whole_numbers(noise(-55), 24).tobytes(), 1, bits=32))
    done = run("sh", "-c", "cat take.txt | gst-launch-1.0 -q fdsrc ! wavparse ! idlenoise "
               "! ecallreport", cwd=tmp_path)
    assert "ambiguous" in done.stdout and "PASS" not in done.stdout


@pytest.mark.parametrize("form, verdict, gain_db",
                         [("s24-le", "fail", 0), ("s32-le", "pass", -48.16)])
def test_the_user_settles_it(tmp_path, form, verdict, gain_db):
    result = idle(tmp_path, f"{SOURCES[0]} sample-format={form}",
                  wave(whole_numbers(noise(-55), 24).tobytes(), 1, bits=32))
    assert result.verdict == verdict
    assert result.value == approx(measure("idlenoise", [noise(-55)]).value + gain_db, abs=0.01)


@pytest.mark.parametrize("source", SOURCES)
def test_honest_files_of_32_bits(tmp_path, source):
    from_24 = wave((whole_numbers(noise(-75), 24) << 8).tobytes(), 1, bits=32)
    assert idle(tmp_path, source, from_24).verdict == "pass"
    assert idle(tmp_path, source, by_soundfile(noise(-95), "WAVEX", "PCM_32")).verdict == "pass"
    # It fails however it is read.
    assert idle(tmp_path, source, by_soundfile(noise(-63), "WAV", "PCM_32")).verdict == "fail"


QUIET = packed(noise(-80))


@pytest.mark.parametrize("source", SOURCES)
@pytest.mark.parametrize("content, code", [
    (wave(QUIET, 1)[:-20000], "file-cut-short"),
    (wave(QUIET, 1) + packed(noise(-79)), "ambiguous-length")], ids=["cut", "stale"])
def test_a_size_that_is_wrong(tmp_path, source, content, code):
    assert_withheld(idle(tmp_path, source, content), code)
    assert idle(tmp_path, source, content, "duration-s=1.5").verdict == "pass"


@pytest.mark.parametrize("content", [
    as_rf64(wave(QUIET, 1, size=UNKNOWN, after=NOTES), len(QUIET)),
    wave(QUIET, 1, size=0, after=NOTES)], ids=["RF64", "size 0"])
def test_notes_that_wavparse_plays(tmp_path, content):
    assert idle(tmp_path, SOURCES[0], content).verdict == "pass"
    result = idle(tmp_path, SOURCES[1], content)
    assert result.verdict == "invalid" and "plays the notes" in result["reason"]


def test_no_pass_where_wavparse_plays_notes(tmp_path):
    sent = audio.speech()[:8 * 16000]
    data = packed(np.c_[sent, np.roll(sent, 900) / 3])
    path = saved(tmp_path, as_rf64(wave(data, size=UNKNOWN, after=NOTES[:4] + bytes(4)), len(data)))
    meter = "loudnessrating reference-scale-db=0"
    assert launch_meters(SOURCES[0].format(path), meter, tmp_path)[1][0].verdict == "pass"
    assert_withheld(launch_meters(path, meter, tmp_path)[1][0], "wavparse-misreads")


def test_wavparse_on_more_than_2_gib(tmp_path):
    with open(tmp_path / "long.wav", "wb") as file:
        file.write(as_rf64(wave(QUIET, 1, size=UNKNOWN), 3 << 30))
        file.truncate(80 + (3 << 30))
    source = f"filesrc location={file.name} num-buffers=20 ! queue ! wavparse"
    assert_withheld(launch_meters(source, "idlenoise", tmp_path)[1][0], "wavparse-misreads")
    (tmp_path / "long.wav").unlink()


@pytest.mark.parametrize("other", [wave(QUIET[:-9000], 1), wave(QUIET, 1, before=bext(9))],
                         ids=["length", "start"])
def test_tracks_that_are_not_of_one_take(tmp_path, other):
    first = saved(tmp_path, wave(bytes(len(QUIET)), 1, before=bext(5000)), "first.wav")
    assert_withheld(idle(tmp_path, f"ecallfilesrc locations=<{first},{{}}>", other),
                    "tracks-differ")


@pytest.mark.parametrize("subtype, verdict", [("PCM_32", "pass"), ("FLOAT", "info")])
def test_a_quiet_track_beside_a_loud_one(tmp_path, subtype, verdict):
    sent = audio.speech()[:8 * 16000]
    mouth = saved(tmp_path, by_soundfile(sent, "WAV", subtype), "mouth.wav")
    uplink = saved(tmp_path, by_soundfile(np.roll(sent, 900) / 300, "WAV", "PCM_32"))
    source = f"ecallfilesrc locations=<{mouth},{uplink}>"
    result = launch_meters(source, "loudnessrating reference-scale-db=0 measured-scale-db=40",
                           tmp_path)[1][0]
    assert result.verdict == verdict
    assert ("ambiguous-format" in result.warnings) == (verdict == "info")


def test_a_perceptual_codec(tmp_path):
    assert_withheld(idle(tmp_path, SOURCES[0], by_soundfile(noise(-75), "OGG", "VORBIS")),
                    "lossy-file")


def test_a_reference_file_comes_through_the_same_reader(tmp_path):
    sent = audio.speech()[:8 * 16000]
    heard = audio.padded(sent, 0.05, 0) / 3 + audio.noise(8.05, level_db=-80)

    def rating(content):
        return measure(f"loudnessrating reference-scale-db=0 "
                       f"reference-location={saved(tmp_path, content)}", [heard])
    plain = rating(wave(packed(sent), 1))
    assert plain.verdict == "pass"
    assert rating(wave(whole_numbers(sent, 24).tobytes(), 1, width=4, size=0)).value == plain.value
    assert_withheld(rating(wave(whole_numbers(sent, 24).tobytes(), 1, bits=32)), "ambiguous-format")


def test_a_stimulus_that_may_be_too_loud_is_not_played(tmp_path):
    path = saved(tmp_path, wave(whole_numbers(audio.speech()[:32000], 24).tobytes(), 1, bits=32))
    assert "ambiguous" in launch(f"p1140src signal=file location={path} ! fakesink").stderr
