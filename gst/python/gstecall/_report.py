# SPDX-License-Identifier: LGPL-2.1-or-later
"""The results of a run, with their verdict."""
import os
from typing import Any, Iterable, Iterator, Optional, Union

from ._library import FilePath, GstEcall, own_errors
from ._result import Result, Verdict, report_fields


class Report:
    """Results under one verdict. It iterates over them. Report(results) makes one of your own.

    `verdict`: as of a Result. It is "pass" only if everything that was asked for got a verdict.
    `results`: each Result, in the order measured.
    `notes`: the lab's notes, by name.
    `missing`: the tests that were withheld or not run, each with its clause, title and reason.
    `deviations`: how the run departs from the standard, each with a code and a message.
    `warnings`: remarks on the whole run, such as an old calibration.
    `unverified`: the methods in it that could not be checked against their standards.
    `native`: the same report as a GstEcall.Report.
    """

    def __init__(self, results: Union[Iterable[Result], GstEcall.Report] = ()) -> None:
        if isinstance(results, GstEcall.Report):
            native = results
        else:
            native = GstEcall.Report.new()
            for result in results:
                native.add_result(result.native)
        self.native = native
        self._folder: Optional[str] = None
        self._read()

    def _read(self) -> None:
        fields = report_fields(self.native)
        self.results = [Result(result.copy(), entry)
                        for result, entry in zip(self.native.get_results(), fields["results"])]
        self.verdict: Verdict = fields["verdict"]
        self.notes: dict[str, str] = fields.get("notes", {})
        self.missing: list[dict[str, str]] = fields.get("missing", [])
        self.deviations: list[dict[str, str]] = fields.get("deviations", [])
        self.warnings: list[dict[str, str]] = fields["warnings"]
        self.unverified: list[dict[str, str]] = fields["unverified"]

    @property
    def passed(self) -> bool:
        """Whether the verdict is "pass"."""
        return self.verdict == "pass"

    def __iter__(self) -> Iterator[Result]:
        return iter(self.results)

    def __len__(self) -> int:
        return len(self.results)

    def __getitem__(self, key: Union[int, str]) -> Result:
        """A result by its place, or the only one of a clause."""
        if not isinstance(key, str):
            return self.results[key]
        found = self.select(key)
        if len(found) != 1:
            raise KeyError(f"Clause {key} has {len(found)} results. select() lists them.")
        return found[0]

    def select(self, clause: str) -> list[Result]:
        """The results of a clause, such as "8.3", and of those under it."""
        return [result for result in self if f"{result.clause}.".startswith(f"{clause}.")]

    def __str__(self) -> str:
        return str(self.native.render(GstEcall.ReportFormat.TEXT))

    def __repr__(self) -> str:
        return f"<Report {self.native.describe()}>"

    def to_dict(self) -> dict[str, Any]:
        """What its JSON file holds."""
        return report_fields(self.native)

    def apply_limits(self, path: FilePath) -> None:
        """Adds the checks of a customer's limits file, and judges again."""
        with own_errors():
            self.native.apply_limits(os.fsdecode(path))
        self._read()

    def save(self, path: FilePath) -> None:
        """Writes it in the format that the path ends with: .json, .html, .xml (JUnit) or .csv."""
        if self._folder and os.fsdecode(path).lower().endswith((".html", ".htm")):
            self.native.load_sounds(self._folder, True)
        with own_errors():
            self.native.save(os.fsdecode(path))


def load(path: FilePath) -> Report:
    """Reads a JSON report, or that of a run's folder."""
    if os.path.isdir(path):
        path = os.path.join(path, "report.json")
    with own_errors():
        report = Report(GstEcall.Report.new_from_file(os.fsdecode(path)))
    report._folder = os.path.dirname(os.path.abspath(os.fsdecode(path)))
    return report
