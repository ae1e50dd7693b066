"""Adds up JUnit files, and prints the suite's closing line."""
import argparse
import collections
import sys
import xml.etree.ElementTree as ElementTree


def outcome(case: ElementTree.Element) -> str:
    if case.find("failure") is not None or case.find("error") is not None:
        return "failed"
    return "passed" if case.find("skipped") is None else "skipped"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--no-skips", action="store_true", help="count a skipped test as failed")
    parser.add_argument("files", nargs="+")
    arguments = parser.parse_args()
    counts = collections.Counter(outcome(case) for path in arguments.files
                                 for case in ElementTree.parse(path).iter("testcase"))
    if arguments.no_skips:
        counts["failed"] += counts.pop("skipped", 0)
    skipped = f", {counts['skipped']} skipped" if counts["skipped"] else ""
    print(f"{counts['passed']} passed, {counts['failed']} failed{skipped}")
    return 1 if counts["failed"] or not counts["passed"] else 0


if __name__ == "__main__":
    sys.exit(main())
