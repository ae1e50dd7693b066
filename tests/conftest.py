import ctypes
import types

import pytest

import support

# Keeping numpy's large arrays in the heap (M_MMAP_MAX, M_TRIM_THRESHOLD) saves their page faults.
if not support.SANITIZED:
    ctypes.CDLL(None).mallopt(-4, 0)
    ctypes.CDLL(None).mallopt(-1, 1 << 30)


@pytest.fixture(scope="session")
def shared():
    """The folder of third-party recordings and vectors beside the checkout."""
    if not support.SHARED.is_dir():
        pytest.skip("needs third-party recordings and vectors in ../shared")
    return support.SHARED


@pytest.fixture(params=["debian", "p501"])
def material(request):
    """A rate, and speech and noise at it: Debian's and generated, or P.501's and real traffic."""
    from support import audio
    if request.param == "debian":
        return types.SimpleNamespace(
            rate=16000, speech=audio.speech(), compressed=audio.speech(),
            competing=audio.competing_speech(), traffic=audio.traffic(),
            steady_noise=audio.butter(audio.noise(5), 16000, None, 1500, order=1))

    def read(name):
        return audio.read(request.getfixturevalue("shared") / "audio" / name, 48000)
    return types.SimpleNamespace(
        rate=48000, speech=read("p501/FB_male_female_single-talk_seq.wav"),
        compressed=read("p501/FB_male_female_single-talk_seq_compressed.wav"),
        competing=read("p501/FB_male_female_double-talk_seq.wav"),
        traffic=read("noise/road_passby.wav")[:20 * 48000],
        steady_noise=read("p501/car_mono1_30s.wav")[5 * 48000:10 * 48000])


@pytest.fixture(scope="session")
def example_recordings(tmp_path_factory):
    from support.launch import run
    folder = tmp_path_factory.mktemp("recordings")
    done = run(support.ROOT / "pipelines/examples/make-recordings.sh", cwd=folder)
    assert done.returncode == 0, done.stderr
    return folder


@pytest.fixture
def workplace(tmp_path, example_recordings):
    """A folder like that in which the docs' commands are typed."""
    for path in [*example_recordings.iterdir(), support.ROOT / "pipelines", support.ROOT / "tests"]:
        (tmp_path / path.name).symlink_to(path)
    return tmp_path
