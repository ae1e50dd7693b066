"""The whole plan through a manifest. It takes some minutes, and runs only when it is named."""
from pipeline import test_manifest


def test_the_whole_plan(tmp_path):
    test_manifest.test_the_figures_and_verdicts_of_a_run(tmp_path, "6,8", 2)
