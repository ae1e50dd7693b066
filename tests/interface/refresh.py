#!/usr/bin/python3
"""Brings the snapshot of the public interface up to date with the build.

It takes in additions, and refuses to drop or change a line unless given --break.
"""
import sys
from pathlib import Path


def main(may_break: bool) -> int:
    sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
    from support import snapshot

    status = 0
    snapshot.FOLDER.mkdir(exist_ok=True)
    for topic, describe in snapshot.TOPICS.items():
        stored, current = snapshot.stored(topic), set(describe())
        broken = snapshot.broken(stored, current)
        for line in broken:
            print(f"{topic}: no longer true: {line}")
        if broken and not may_break:
            status = 1
            continue
        (snapshot.FOLDER / f"{topic}.txt").write_text("\n".join(sorted(current)) + "\n")
        print(f"{topic}: {len(current)} lines, {len(current - stored)} new")
    return status


if __name__ == "__main__":
    if sys.argv[1:] not in ([], ["--break"]):
        sys.exit(__doc__)
    sys.exit(main(may_break=bool(sys.argv[1:])))
