"""The table of docs/noise-field.md: the worst figures of five cabins for each layout.

    tests/run.sh -s tests/pipeline/slow_noise_field.py
"""
import pytest

from support.cabin import SOUND_M_S
from support.field import TARGETS, Lab, misses


@pytest.mark.parametrize("layout", TARGETS)
def test_five_cabins(tmp_path, layout):
    found = []
    for seed in range(11, 16):
        with Lab(tmp_path / str(seed), seed, layout) as lab:
            lab.calibrate()
            original = lab.cabin.recording(8, seed=200)
            warmer = lab.accuracy(original, lab.cabin.find_paths(SOUND_M_S * (295 / 293) ** 0.5))
            found.append({**lab.accuracy(original), "100-10k, 2 K warmer": warmer["100-10k"]})
    worst = {name: round((min if name == "coherence" else max)(one[name] for one in found), 3)
             for name in found[0]}
    print(f"\n{layout}: {worst}")
    assert not misses(layout, worst)
