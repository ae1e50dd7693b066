# SPDX-License-Identifier: LGPL-2.1-or-later
"""What a meter found."""
import copy
import json
import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, Optional

import numpy
from numpy.typing import NDArray

from ._library import Error, FilePath, GstEcall

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Verdict = Literal["pass", "fail", "invalid", "info"]
Series = NDArray[numpy.float64]


@dataclass(frozen=True)
class Check:
    """One comparison of a figure with its limits.

    `name` says what is checked. `value` is the figure, and `min` and `max` are its limits, all in
    `unit`; one that does not exist is NaN. `ok` says whether the check holds. `binding` is true for
    a mandatory limit, and false for a recommendation, which fails nothing. `source` names the
    customer's limits that added the check, and is None for the standard's.
    """
    name: str
    value: float
    unit: str
    min: float
    max: float
    binding: bool
    ok: bool
    source: Optional[str] = None

    @property
    def margin(self) -> float:
        """The distance to the nearest limit, which is negative beyond it."""
        return float(numpy.fmin(self.value - self.min, self.max - self.value))


@dataclass(frozen=True)
class Uncertainty:
    """How far a figure may be from the truth, 95 times in 100.

    `value` is that distance, in `unit`. `parts` has what each source of error gives alone.
    `unstated` lists the keys of [uncertainty] that the figure depends on and that the rig lacks.
    `near_limit` says whether the figure lies within its uncertainty of a mandatory limit.
    """
    value: float
    unit: str
    parts: dict[str, float]
    unstated: list[str]
    near_limit: bool


@dataclass(frozen=True, eq=False, repr=False)
class Curve:
    """One plot of a result, which `name` describes.

    The arrays `x` and `y` are its points, in `x_unit` and `y_unit`; NaN is a gap. `lower` and
    `upper` are the limits at each point, or None. `log_x` says whether x belongs on a logarithmic
    axis.
    """
    name: str
    x_unit: str
    y_unit: str
    log_x: bool
    x: Series
    y: Series
    lower: Optional[Series]
    upper: Optional[Series]

    def __repr__(self) -> str:
        return f"<Curve {self.name!r}: {len(self.x)} points, {self.y_unit} against {self.x_unit}>"

    def plot(self, axes: "Axes") -> None:
        """Draws it and its limits into matplotlib's `axes`."""
        axes.plot(self.x, self.y, label=self.name)
        limits = [line for line in (self.lower, self.upper) if line is not None]
        for index, line in enumerate(limits):
            axes.plot(self.x, line, "--", color="firebrick", label=None if index else "Limit")
        axes.set(xscale="log" if self.log_x else "linear", xlabel=self.x_unit, ylabel=self.y_unit)
        if self.log_x:
            axes.xaxis.set_major_formatter("{x:g}")
        axes.grid(True, which="both", alpha=0.3)
        axes.legend()


def _number(fields: dict[str, Any], name: str) -> float:
    return math.nan if fields.get(name) is None else float(fields[name])


def _curve(fields: dict[str, Any]) -> Curve:
    def series(name: str) -> Series:
        return numpy.array(fields.get(name) or [], float)

    lower, upper = (series(name) if fields.get(name) else None for name in ("lower", "upper"))
    return Curve(fields.get("name", ""), fields.get("x-unit", ""), fields.get("y-unit", ""),
                 bool(fields.get("log-x")), series("x"), series("y"), lower, upper)


def _uncertainty(fields: dict[str, Any]) -> Uncertainty:
    return Uncertainty(_number(fields, "value"), fields.get("unit", ""), dict(fields["parts"]),
                       list(fields.get("unstated", [])), bool(fields.get("near-limit")))


def report_fields(report: GstEcall.Report) -> dict[str, Any]:
    return dict(json.loads(report.render(GstEcall.ReportFormat.JSON)))


class Result:
    """What one test gave.

    `verdict`: "pass", "fail", "invalid" or "info". "info" is no pass: it may be a withheld one.
    `value`, `unit`: the main figure, which is NaN if the recording is invalid.
    `uncertainty`: that figure's Uncertainty, or None where it was not evaluated.
    `reason`: why the recording is invalid, and what to do; else None.
    `withheld`: why there is no pass although nothing failed, and what to do; else None.
    `element`, `test`, `band`, `clause`: the meter, its test, "narrow" or "wide", and the clause.
    `title`, `condition`: the test's name for people, and what tells it from others, such as a seat.
    `checks`, `curves`: each Check against a limit, and each Curve to plot.
    `warnings`: the message of each warning, by its code.
    `details`, `settings`: further figures, and the properties that it was measured with, by name.
    `native`: the same result as a GstEcall.Result.
    """

    def __init__(self, native: GstEcall.Result, fields: Optional[dict[str, Any]] = None) -> None:
        if fields is None:
            report = GstEcall.Report.new()
            report.add_result(native)
            fields = report_fields(report)["results"][0]
        self._fields = fields
        self.native = native
        self.element: str = fields.get("element", "")
        self.test: str = fields.get("test", "")
        self.band: str = fields.get("band", "")
        self.clause: str = fields.get("clause", "")
        self.title: str = native.get_title()
        self.condition: Optional[str] = fields.get("condition")
        self.verdict: Verdict = fields["verdict"]
        self.value = _number(fields, "value")
        self.unit: str = fields.get("unit", "")
        self.reason: Optional[str] = fields.get("reason")
        self.withheld: Optional[str] = native.get_withheld()
        self.warnings: dict[str, str] = {
            entry.get("code", ""): entry.get("message", "") for entry in fields.get("warnings", [])}
        self.details: dict[str, Any] = dict(fields.get("details", {}))
        self.settings: dict[str, Any] = dict(fields.get("settings", {}))
        self.checks = [
            Check(entry.get("name", ""), _number(entry, "value"), entry.get("unit", ""),
                  _number(entry, "min"), _number(entry, "max"), bool(entry.get("binding")),
                  bool(entry.get("ok")), entry.get("source")) for entry in fields.get("checks", [])]
        self.uncertainty: Optional[Uncertainty] = (
            None if math.isnan(native.get_uncertainty()) else _uncertainty(fields["uncertainty"]))
        self.curves = [_curve(entry) for entry in fields.get("curves", [])]

    @property
    def passed(self) -> bool:
        """Whether the verdict is "pass"."""
        return self.verdict == "pass"

    def __str__(self) -> str:
        name = " ".join(filter(None, [self.clause, self.title]))
        figure = "" if math.isnan(self.value) else f"{self.value:.2f} {self.unit}".strip() + ", "
        condition = f" ({self.condition})" if self.condition else ""
        return f"{name}{condition}: {figure}{self.verdict}"

    def __repr__(self) -> str:
        failed = ", ".join(check.name for check in self.checks if check.binding and not check.ok)
        why = self.reason or (f"withheld: {self.withheld}" if self.withheld else failed)
        return f"<Result {self}{' - ' + why if why else ''}>"

    def to_dict(self) -> dict[str, Any]:
        """Its entry in a JSON report, in plain lists, numbers and text."""
        return copy.deepcopy(self._fields)

    def plot(self, path: Optional[FilePath] = None) -> "Figure":
        """Draws each curve with its limits, by matplotlib. With `path`, it saves the picture and
        needs no display; without, the figure is pyplot's, for pyplot.show() or a notebook."""
        from matplotlib.figure import Figure

        if not self.curves:
            raise Error(f"There is no curve to plot in {self!r}.")
        options = {"figsize": (8, 0.6 + 3 * len(self.curves)), "layout": "constrained"}
        if path is None:
            from matplotlib import pyplot
            figure = pyplot.figure(**options)
        else:
            figure = Figure(**options)
        figure.suptitle(str(self).replace("$", r"\$"))
        for curve, axes in zip(self.curves, figure.subplots(len(self.curves), squeeze=False).flat):
            curve.plot(axes)
        if path is not None:
            figure.savefig(path)
        return figure
