"""How often the stated uncertainty covers the truth. It takes some minutes, and runs only when it
is named. With -s it prints the figures of docs/uncertainty.md."""
import pytest

from support import benches

N_BENCHES = 300


def judge(name, count, total):
    print(f"\n{name}: {count} of {total}, {100 * count / total:.1f} %")
    assert 0.91 <= count / total <= 0.995


@pytest.mark.parametrize("figure", benches.FIGURES)
def test_coverage(tmp_path, figure):
    first = 1000 * benches.FIGURES.index(figure)
    judge(figure.__name__, benches.count_covered(figure, tmp_path, range(first, first + N_BENCHES)),
          N_BENCHES)


@pytest.mark.parametrize("n_repeats", [3, 5])
def test_coverage_with_repeats(tmp_path, n_repeats):
    judge(f"{n_repeats} repeats",
          benches.count_covered_by_repeats(tmp_path, n_repeats, range(200)), 200)
