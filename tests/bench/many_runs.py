#!/usr/bin/python3
"""How gst-ecall analyse and summary grow with the number of folders. Prints a Markdown table."""
import argparse
import os
import shutil
import subprocess
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

BUILD = Path(os.environ.get("ECALL_BUILD", Path(__file__).resolve().parents[2] / "build"))
TOOL = str(BUILD / "pipelines/tool/gst-ecall")


class Cost(NamedTuple):
    """The times are for each folder."""
    wall_s: float
    cpu_s: float
    peak_mib: float


def cost_of(command: str, folders: list[str], scratch: Path) -> Cost:
    start = time.perf_counter()
    child = subprocess.Popen([TOOL, command, *folders], cwd=scratch, stdout=subprocess.DEVNULL,
                             stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    child.returncode = os.waitstatus_to_exitcode(status)
    if child.returncode != 0:
        raise SystemExit(f"gst-ecall {command} ended with {child.returncode}")
    return Cost((time.perf_counter() - start) / len(folders),
                (usage.ru_utime + usage.ru_stime) / len(folders), usage.ru_maxrss / 1024)


def link_sound(source: str, target: str) -> None:
    """Every folder then has its recordings in the page cache, as the single one has."""
    if source.endswith(".wav"):
        os.link(source, target)
    else:
        shutil.copy(source, target)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--folders", type=int, default=200)
    parser.add_argument("--only", default="8.2,8.5,8.7", help="the clauses in each folder")
    options = parser.parse_args()
    names = [f"run{number}" for number in range(options.folders)]

    print("| Command | Folders | Wall ms each | Ratio | CPU ms each | Ratio | Peak MiB |")
    print("|---|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        subprocess.run([TOOL, "run", "--rig", "sim", "--only", options.only, "--out", names[0]],
                       cwd=scratch, stdout=subprocess.DEVNULL, check=True)
        for copy in names[1:]:
            shutil.copytree(scratch / names[0], scratch / copy, copy_function=link_sound)
        for command in ("analyse", "summary"):
            one = sorted(cost_of(command, names[:1], scratch) for _ in range(7))[3]
            for count in sorted({1, max(options.folders // 10, 2), options.folders}):
                cost = one if count == 1 else cost_of(command, names[:count], scratch)
                print(f"| `{command}` | {count} | {1000 * cost.wall_s:.1f} "
                      f"| {cost.wall_s / one.wall_s:.2f} | {1000 * cost.cpu_s:.1f} "
                      f"| {cost.cpu_s / one.cpu_s:.2f} | {cost.peak_mib:.0f} |", flush=True)


if __name__ == "__main__":
    main()
