"""The table of docs/noise-field.md: the worst figures of five cabins for each layout.

    tests/run.sh -s tests/pipeline/slow_noise_field.py
"""
import pytest

from support.field import TARGETS, Lab, misses


@pytest.mark.parametrize("layout", TARGETS)
def test_five_cabins(tmp_path, layout):
    found = []
    for seed in range(11, 16):
        with Lab(tmp_path / str(seed), seed, layout) as lab:
            lab.calibrate()
            found.append(lab.accuracy())
    worst = {name: round((min if name == "coherence" else max)(one[name] for one in found), 3)
             for name in found[0]}
    print(f"\n{layout}: {worst}")
    assert not misses(layout, worst)
