# SPDX-License-Identifier: LGPL-2.1-or-later
"""The results of a run, with their verdict."""
import os
from typing import Any, Iterable, Iterator, Union

from ._library import FilePath, GstEcall, own_errors
from ._result import Result, Verdict, report_fields


class Report:
    """Iterates over its results. Report(results) makes one of your own."""

    def __init__(self, results: Union[Iterable[Result], GstEcall.Report] = ()) -> None:
        if isinstance(results, GstEcall.Report):
            native = results
        else:
            native = GstEcall.Report.new()
            for result in results:
                native.add_result(result.native)
        fields = report_fields(native)
        self.native = native
        """The same as a GstEcall.Report."""
        self.results = [Result(result.copy(), entry)
                        for result, entry in zip(native.get_results(), fields["results"])]
        self.verdict: Verdict = fields["verdict"]
        """It is "pass" only if everything that was asked for got a verdict."""
        self.notes: dict[str, str] = fields.get("notes", {})
        self.missing: list[dict[str, str]] = fields.get("missing", [])
        self.deviations: list[dict[str, str]] = fields.get("deviations", [])

    @property
    def passed(self) -> bool:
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

    def save(self, path: FilePath) -> None:
        """As .json, .html, .xml (JUnit) or .csv."""
        with own_errors():
            self.native.save(os.fsdecode(path))


def load(path: FilePath) -> Report:
    """Reads a JSON report, or that of a run's folder."""
    if os.path.isdir(path):
        path = os.path.join(path, "report.json")
    with own_errors():
        return Report(GstEcall.Report.new_from_file(os.fsdecode(path)))
