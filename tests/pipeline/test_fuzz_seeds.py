"""tests/fuzz/run.sh finds its targets by their seeds, so one without seeds would never run."""
from support import ROOT

FUZZ = ROOT / "tests/fuzz"


def test_every_fuzz_target_has_seeds():
    targets = {path.stem for path in FUZZ.glob("*.c")} - {"fuzz"}
    seeds = list(FUZZ.glob("seeds/*/*"))
    assert targets == {seed.parent.name for seed in seeds}
    assert all(seed.is_file() for seed in seeds)
