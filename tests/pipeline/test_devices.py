"""A channel's number is its socket's on every kind of device, and a lost device ends the run."""
import contextlib
import re
import subprocess
import time

import numpy as np
import pytest
import soundfile
from scipy.signal import resample_poly

from support import ROOT, cards, live, modem, msd
from support.launch import launch, run, tool
from support.report import read_report
from support.runs import figures, refusal, write

pytestmark = pytest.mark.unsanitized

KINDS = ["alsa", "pulseaudio", "pipewire", "jack"]
SERVERS = KINDS[1:]
FLOATS = "audio/x-raw,format=F32LE,rate=48000"


def cases(*all_cases, plain):
    """All cases, of which the plain suite runs those in `plain`."""
    return [pytest.param(*case, marks=() if case in plain else pytest.mark.long)
            for case in all_cases]


@contextlib.contextmanager
def open_card(kind, folder, channels):
    """alsasrc and alsasink have no 5 or 7 channels, so there the card has one more."""
    start = {"pipewire": live.pipewire, "jack": live.jack}.get(kind, live.pulseaudio)
    with start() as server:
        if kind == "alsa":
            opened = cards.alsa(server, folder, channels + (channels in (5, 7)))
        elif kind == "jack":
            opened = cards.jack(server, channels)
        else:
            positions = cards.SURROUND if kind == "pulseaudio" else cards.PRO_AUDIO
            opened = cards.pulse(server, folder, positions[:channels])
        with opened as card:
            card.server = server
            yield card


def succeed(line, card):
    done = launch(line.replace("pulses", "ecallpulses").replace("slave-method=none", ""),
                  env=card.env, timeout=60)
    assert (done.returncode, done.stderr) == (0, "")


def capture(card, folder, choice, channels):
    succeed(f"{card.source} ! ecallinputs {choice} ! {FLOATS} "
            "! audiobuffersplit output-buffer-duration=1/10 ! identity eos-after=9 "
            f"! filesink location={folder}/captured.raw", card)
    return cards.read_peaks(folder / "captured.raw", channels)


def play(card, folder, choice, channels):
    soundfile.write(folder / "tones.wav", cards.tones(channels, 0.7), cards.RATE, "FLOAT")
    succeed(f"filesrc location={folder}/tones.wav ! wavparse ! ecalloutputs {choice} "
            f"! {card.sink}", card)
    return card.played()


@pytest.mark.parametrize("kind, channels", cases(
    *((kind, channels) for kind in KINDS for channels in range(2, 11)),
    plain=[("alsa", 8), ("pulseaudio", 10), ("jack", 7)]))
def test_each_channel_keeps_its_socket(tmp_path, kind, channels):
    expected = cards.peaks_of(channels)
    with open_card(kind, tmp_path, channels) as card:
        assert capture(card, tmp_path, f"channels={channels}", channels) == pytest.approx(expected)
        played = play(card, tmp_path, f"channels={channels}", channels)
    assert played[:channels] == pytest.approx(expected) and not played[channels:].any()


def test_gstreamer_alone_exchanges_the_sockets_of_this_card(tmp_path):
    """Otherwise the test above would prove nothing."""
    with open_card("alsa", tmp_path, 8) as card:
        succeed(f"{card.source} num-buffers=20 ! {FLOATS},channels=8 "
                f"! filesink location={tmp_path}/captured.raw", card)
    assert list(cards.read_peaks(tmp_path / "captured.raw", 8) * 64) == [1, 2, 5, 6, 3, 4, 7, 8]


@pytest.mark.long
def test_a_driver_with_a_map_of_its_own(tmp_path):
    slave = 'type null; chmap [ "RR,FL,LFE,FR,FC,RL" ]'
    with live.pulseaudio() as server, cards.alsa(server, tmp_path, 6, slave) as card:
        succeed(f"{card.source} num-buffers=20 ! {FLOATS},channels=6 "
                f"! filesink location={tmp_path}/plain.raw", card)
        assert list(cards.read_peaks(tmp_path / "plain.raw", 6) * 64) == [2, 4, 5, 3, 6, 1]
        assert capture(card, tmp_path, "channels=6", 6) == pytest.approx(cards.peaks_of(6))


@pytest.mark.long
@pytest.mark.parametrize("sockets", [8, 10])
def test_a_card_that_opens_only_with_all_its_channels(tmp_path, sockets):
    with live.pulseaudio() as server, cards.alsa(server, tmp_path, sockets,
                                                 cards.fixed_card(sockets)) as card:
        assert capture(card, tmp_path, "channels=5", 5) == pytest.approx(cards.peaks_of(5))
        assert list(play(card, tmp_path, "channels=3", 3) * 64) == [1, 2, 3] + [0] * (sockets - 3)


@pytest.mark.long
def test_a_fragment_that_would_mix_is_refused(tmp_path):
    four = "audio/x-raw,channels=4,channel-mask=(bitmask)0x33"
    with live.pulseaudio() as server, cards.alsa(server, tmp_path, 8, cards.fixed_card(8)) as card:
        for line in (f"{card.source} ! audioconvert ! {four} ! ecallinputs channel=1 ! fakesink",
                     f"audiotestsrc ! ecalloutputs channel=1 ! {four} ! audioconvert "
                     f"! {card.sink}"):
            done = launch(line, env=card.env, timeout=60)
            assert "open with 8 channels, which audioconvert mixes" in done.stderr
        card.source += " ! audioconvert ! audioresample"
        assert capture(card, tmp_path, "channels=4", 4) == pytest.approx(cards.peaks_of(4))


@pytest.mark.long
def test_the_manuals_pipelines(tmp_path):
    page = (ROOT / "docs/devices.md").read_text()
    recording, playing = re.search(r"```sh test=\w+\n(.*?)\n```", page, re.S)[1].splitlines()
    with open_card("alsa", tmp_path, 8) as card:
        run(*recording.replace("hw:1,0", "inputs num-buffers=20").split(), cwd=tmp_path,
            env=card.env, check=True)
    assert abs(soundfile.read(tmp_path / "all.wav")[0]).max(axis=0) == pytest.approx(
        cards.peaks_of(8))
    with open_card("pulseaudio", tmp_path, 8) as card:
        run(*playing.replace("NAME", "outputs").replace("src", "src num-buffers=5").split(),
            env=card.env, check=True)
        assert list(np.flatnonzero(card.played())) == [5]


@pytest.mark.long
@pytest.mark.parametrize("kind", KINDS)
def test_one_socket_of_many(tmp_path, kind):
    with open_card(kind, tmp_path, 8) as card:
        if kind == "alsa":
            card.source += " ! audio/x-raw,channels=8 ! audioconvert"
            card.sink = f"audio/x-raw,channels=8 ! queue ! {card.sink}"
        assert capture(card, tmp_path, "channel=0", 1) * 64 == pytest.approx([1])
        assert capture(card, tmp_path, "channel=2", 1) * 64 == pytest.approx([3])
        assert play(card, tmp_path, "channel=4", 1) * 64 == pytest.approx([0, 0, 0, 0, 1, 0, 0, 0])


def test_the_finest_format_is_taken_and_no_bit_changes(tmp_path):
    draw = np.random.default_rng(24)
    samples = (draw.integers(-2**23, 2**23, (4800, 3)) << 8).astype("<i4")
    (samples / 2**31).astype("<f4").tofile(tmp_path / "floats.raw")
    launch(f"filesrc location={tmp_path}/floats.raw ! rawaudioparse pcm-format=f32le "
           "num-channels=3 ! ecalloutputs channels=3 ! audio/x-raw,format={S16LE,S32LE},channels=4 "
           f"! filesink location={tmp_path}/card.raw", check=True)
    card = np.fromfile(tmp_path / "card.raw", "<i4").reshape(-1, 4)
    assert np.array_equal(card[:, :3], samples) and not card[:, 3].any()


def test_a_socket_that_the_card_lacks_is_named():
    done = launch("audiotestsrc ! audio/x-raw,channels=2 ! ecallinputs channel=2 ! fakesink")
    assert "has 2 inputs, counted from 0, and channel 2 is needed" in done.stderr
    done = launch("audiotestsrc ! ecalloutputs channel=5 ! audio/x-raw,channels=4 ! fakesink")
    assert "has 4 outputs, counted from 0, and channel 5 is needed" in done.stderr


def write_bench(folder, card, channels, seconds=1):
    """A rig with the mouth on socket 2, the downlink on the last and the uplink on 4. The plan's
    stimuli differ in level, and its figure is the uplink's level."""
    rig = write(folder / "card.rig", f"""[rig]
        playback={card.sink}
        capture={card.source}
        playback-channels={channels}
        capture-channels={channels}
        max-latency-ms=1500
        max-stall-ms=10000
        [mouth]
        channel=2
        scale-db=60
        [downlink]
        channel={channels - 1}
        [uplink]
        channel=4
        [ear-left]
        channel=2
        [ear-right]
        channel=3
        [speaker-mic]
        channel={channels - 1}
        """)
    plan = write(folder / "card.plan", f"""[level]
        clause=8.7.1
        mouth=p1140src signal=pink-noise duration-s={seconds}
        downlink=p1140src signal=pink-noise duration-s={seconds}
        record=uplink, ear-left, ear-right, speaker-mic
        meter=idlenoise test=room measured-channel=4 measured-scale-db=0
        """)
    return ["run", "--rig", rig, "--plan", plan]


def assert_stimuli_on_their_sockets(played):
    assert list(np.flatnonzero(played)) == [2, len(played) - 1] and played[-1] > 10 * played[2]


def assert_run_uses_the_sockets(folder, card, channels):
    command = write_bench(folder, card, channels)
    # A run's recording has only the roles that the plan names.
    write(command[-1], command[-1].read_text().replace("channel=4", "channel=0"))
    done = tool(*command, "--out", folder / "out", env=card.env)
    assert done.returncode != 2 and "ran dry" not in done.stderr, done.stderr
    assert_stimuli_on_their_sockets(card.played())
    recording, _ = soundfile.read(folder / "out/recordings/level.wav")
    assert abs(recording).max(axis=0) * 64 == pytest.approx([5, 3, 4, channels], abs=0.01)


@pytest.mark.parametrize("kind, channels", cases(
    ("alsa", 6), ("alsa", 8), *((kind, 10) for kind in KINDS), ("jack", 8), plain=[("alsa", 8)]))
def test_a_run_uses_the_rigs_sockets(tmp_path, kind, channels):
    with open_card(kind, tmp_path, channels) as card:
        assert_run_uses_the_sockets(tmp_path, card, channels)


@pytest.mark.long
def test_pipewires_own_elements_keep_to_their_device(tmp_path):
    with open_card("pipewire", tmp_path, 10) as card:
        card.source = "pipewiresrc target-object=inputs min-buffers=8"
        card.sink = "pipewiresink target-object=outputs"
        assert_run_uses_the_sockets(tmp_path, card, 10)
        card.unplug("outputs")
        assert '"outputs" does not exist' in refusal(
            *write_bench(tmp_path, card, 10), "--out", tmp_path / "again", env=card.env)


@pytest.mark.long
@pytest.mark.parametrize("kind", KINDS)
def test_a_printed_line_uses_the_rigs_sockets(tmp_path, kind):
    with open_card(kind, tmp_path, 8) as card:
        line = tool(*write_bench(tmp_path, card, 8, seconds=3), "--print").stdout.strip()
        done = run("sh", "-c", f"{line} location=line.json", cwd=tmp_path, env=card.env)
        assert_stimuli_on_their_sockets(card.played())
    a_weight_db = -1.07  # IEC 61672-1 at 750 Hz
    assert list(figures(read_report(tmp_path / "line.json")).values()) == [
        pytest.approx(20 * np.log10(5 / 64 / np.sqrt(2)) + a_weight_db, abs=0.4)], done.stdout


@pytest.mark.long
@pytest.mark.parametrize("kind", ["pulseaudio", "pipewire"])
def test_a_playback_that_runs_dry_gives_no_figure(tmp_path, kind):
    """No input of this rig hears an output. Each 85 ms of the playback are held up for 120 ms."""
    with open_card(kind, tmp_path, 6) as card:
        card.sink = "identity sleep-time=120000 ! pulsesink device=outputs"
        command = write_bench(tmp_path, card, 6)
        write(command[-1], command[-1].read_text().replace("channel=4", "channel=0"))
        done = tool(*command, "--out", tmp_path / "out", env=card.env)
    result, = read_report(tmp_path / "out/report.json")["results"]
    assert (done.returncode, result["verdict"]) == (1, "invalid") and "ran dry" in result["reason"]


@contextlib.contextmanager
def card_with_a_call(folder, sockets, noise_peak):
    """A vehicle sends its MSD on input 2, and the other inputs have noise."""
    run(ROOT / "pipelines/examples/modem-closed-loop.sh", cwd=folder, check=True)
    uplink = resample_poly(modem.read_wav(folder / "call.wav")[:, 0] / 65536, 6, 1)
    inputs = np.random.default_rng(2).uniform(-noise_peak, noise_peak, (20 * cards.RATE, sockets))
    inputs[:, 2] = 0
    inputs[:len(uplink), 2] = uplink
    with live.pulseaudio() as server, cards.alsa(server, folder, sockets, inputs=inputs) as card:
        layout = f"{FLOATS},channels={sockets}"
        card.source, card.sink = f"{card.source} ! {layout}", f"{layout} ! {card.sink} sync=false"
        yield card


def post_crash(folder, card, *options):
    return tool("post-crash", "--out", folder / "crash", "--line-in", card.source, "--line-out",
                card.sink, "--wait-s=12", "--voice-s=0.2", *options, env=card.env)


@pytest.mark.long
@pytest.mark.parametrize("sockets", [8, 10])
def test_post_crash_uses_the_chosen_sockets(tmp_path, sockets):
    with card_with_a_call(tmp_path, sockets, noise_peak=0.9) as card:
        done = post_crash(tmp_path, card, "--line-in-channel=2", "--line-out-channel=5")
        assert list(np.flatnonzero(card.played())) == [5]
    assert f"MSD received: {msd.EXAMPLE_HEX}" in done.stderr and "mixed" not in done.stderr


@pytest.mark.long
def test_post_crash_warns_when_it_mixes_many_sockets(tmp_path):
    with card_with_a_call(tmp_path, 10, noise_peak=0.001) as card:
        done = post_crash(tmp_path, card)
        assert list(np.flatnonzero(card.played())) == [0, 1]
    assert f"MSD received: {msd.EXAMPLE_HEX}" in done.stderr
    assert "has 10 inputs, which are mixed" in done.stderr and "--line-in-channel" in done.stderr


@pytest.mark.long
def test_the_modems_example_uses_the_chosen_sockets(tmp_path):
    with card_with_a_call(tmp_path, 10, noise_peak=0.9) as card:
        done = run(ROOT / "pipelines/examples/modem-psap-sound-card.sh", "mode=push", cwd=tmp_path,
                   timeout=60, env={**card.env, "LINE_IN": card.source, "LINE_OUT": card.sink,
                                    "LINE_IN_CHANNEL": "2", "LINE_OUT_CHANNEL": "9"})
        assert list(np.flatnonzero(card.played())) == [9]
    assert done.returncode == 0 and msd.EXAMPLE["vin"] in (tmp_path / "call.html").read_text()


@pytest.mark.long
def test_post_crash_names_a_device_that_is_not_there(tmp_path):
    with open_card("pipewire", tmp_path, 10) as card:
        assert "0 to 63" in post_crash(tmp_path, card, "--line-in-channel=64").stderr
        assert "channel 10 is needed" in post_crash(tmp_path, card, "--line-in-channel=10").stderr
        done = post_crash(tmp_path, card, "--operator-out=pulsesink device=earpiece")
        assert done.returncode == 2 and '"earpiece" does not exist' in done.stderr

        with live.started(["gst-ecall", "post-crash", "--out", tmp_path / "crash", "--line-in",
                           card.source, "--line-out", card.sink], env=card.env, text=True,
                          stdin=subprocess.DEVNULL, stderr=subprocess.PIPE) as process:
            assert any("mixed" in line for line in process.stderr)
            card.unplug("outputs")
            assert '"outputs" is gone' in process.stderr.read() and process.wait() == 2


@contextlib.contextmanager
def default_loudspeaker(kind, card, folder):
    """Gives a function that tells whether the server's own choice of output has sounded."""
    if kind == "jack":
        yield lambda: "gst" in card.server.ask("jack_lsp", "-c", "system:playback")
        return
    card.server.add_sink("desk", cards.SURROUND[:2])
    card.server.ask("pactl", "set-default-sink", "desk")
    with cards.recorded(card.server, "desk", cards.SURROUND[:2], folder / "desk.raw") as played:
        yield lambda: played().any()


@pytest.mark.parametrize("kind, side", cases(
    *((kind, side) for kind in SERVERS for side in ("inputs", "outputs")),
    plain=[("pipewire", "outputs")]))
def test_a_device_that_vanishes_ends_the_run(tmp_path, kind, side):
    with open_card(kind, tmp_path, 6) as card:
        command = write_bench(tmp_path, card, 6, seconds=60)
        if kind != "jack":
            card.feeder.kill()
        with default_loudspeaker(kind, card, tmp_path) as has_sounded, live.started(
                ["gst-ecall", *command, "--out", tmp_path / "out"], env=card.env, text=True,
                stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as process:
            live.wait_for(lambda: card.played().any(), "the stimulus")
            card.unplug(side)
            unplugged_s = time.monotonic()
            said = process.stderr.read()
            assert process.wait() == 2 and time.monotonic() - unplugged_s < 30
            assert not has_sounded()
    assert ('The JACK port "card:' if kind == "jack" else f'The device "{side}') in said
    assert "is gone" in said
    assert read_report(tmp_path / "out/report.json")["verdict"] == "invalid"


UNPLUGGED = """
#include <dlfcn.h>
#include <errno.h>
long CALL (void *pcm, void *samples, unsigned long frames) {
  static int calls;
  void *alsa = dlopen ("libasound.so.2", RTLD_NOW);
  long (*real) (void *, void *, unsigned long) = dlsym (alsa, "CALL");
  return ++calls > 30 ? -ENODEV : real (pcm, samples, frames);
}"""


@pytest.mark.long
@pytest.mark.parametrize("call, device", [("snd_pcm_readi", "alsasrc device=inputs"),
                                          ("snd_pcm_writei", "alsasink device=outputs")])
def test_an_alsa_card_that_is_unplugged_ends_the_run(tmp_path, call, device):
    """ALSA tells of it with ENODEV."""
    shim = tmp_path / "unplugged.so"
    run("cc", "-shared", "-fPIC", "-o", shim,
        write(tmp_path / "unplugged.c", UNPLUGGED.replace("CALL", call)), check=True)
    with open_card("alsa", tmp_path, 6) as card:
        said = refusal(*write_bench(tmp_path, card, 6, seconds=60), "--out", tmp_path / "out",
                       env={**card.env, "LD_PRELOAD": str(shim)}, timeout=50)
    assert device in said and "disconnected" in said


@pytest.mark.parametrize("kind, key", cases(
    *((kind, key) for kind in KINDS for key in ("source", "sink")), plain=[("pipewire", "source")]))
def test_a_device_that_does_not_exist_is_named(tmp_path, kind, key):
    with open_card(kind, tmp_path, 6) as card:
        # Without connect=explicit, jackaudiosink would take the sound card's ports instead.
        setattr(card, key, getattr(card, key).replace("device=", "device=no-").replace(
            "connect=explicit port-names=", "port-names=no-"))
        said = refusal(*write_bench(tmp_path, card, 6), "--out", tmp_path / "out", env=card.env)
        assert kind == "alsa" or not card.played().any()
    assert {"source": "no-inputs", "sink": "no-outputs"}[key] in said or "no-card:" in said
    assert f"the {'capture' if key == 'source' else 'playback'} failed" in said
