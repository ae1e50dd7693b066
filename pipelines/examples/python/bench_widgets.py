# SPDX-License-Identifier: LGPL-2.1-or-later
"""The parts of the window of bench.py."""
import math
import tempfile
import time
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import Callable, Sequence

import cairo
import gi

gi.require_version("Gdk", "3.0")
gi.require_version("Gtk", "3.0")
gi.require_version("GstEcall", "1.0")
from gi.repository import Gdk, GdkPixbuf, GLib, GstEcall, Gtk, Pango  # noqa: E402
from matplotlib.backends.backend_agg import FigureCanvasAgg  # noqa: E402
from matplotlib.figure import Figure  # noqa: E402

from bench_runs import Player, Run, Sound  # noqa: E402
from plot_file import array, draw  # noqa: E402

SIMULATOR = "sim"
COLOURS = {"pass": "#17703a", "fail": "#b3261e", "invalid": "#8a5200", "info": "#4a5666",
           "withheld": "#5b3f9e"}
METER_RANGE_DB = 90
# None is a colour of the result's own curves or limits.
OVERLAY_COLOURS = ["dimgrey", "darkviolet", "darkcyan", "olive"]

# The same test in earlier runs, by the names of those.
Overlays = Sequence[tuple[str, GstEcall.Result]]


def box(orientation: Gtk.Orientation, *children: Gtk.Widget, grow: Gtk.Widget = None) -> Gtk.Box:
    packed = Gtk.Box(orientation=orientation, spacing=8)
    for child in children:
        packed.pack_start(child, child is grow, True, 0)
    return packed


def scrolled(child: Gtk.Widget) -> Gtk.ScrolledWindow:
    window = Gtk.ScrolledWindow(shadow_type=Gtk.ShadowType.IN)
    window.add(child)
    return window


def standing(result: GstEcall.Result) -> str:
    return "withheld" if result.get_withheld() else result.get_verdict().value_nick


def verdict_markup(result: GstEcall.Result) -> str:
    name = standing(result)
    return f'<span color="white" background="{COLOURS[name]}"><b> {name.upper()} </b></span>'


def figure_text(value: float, unit: str) -> str:
    return "" if math.isnan(value) else f"{value:.2f} {unit}"


def name_text(title: str, condition: str | None) -> str:
    return f"{title} ({condition})" if condition else title


def limit_text(check: GstEcall.Check) -> str:
    low, high = check.get_min(), check.get_max()
    if math.isnan(low) == math.isnan(high):
        return check.get_expected() or ("" if math.isnan(low) else f"{low:g} to {high:g}")
    return f"min {low:g}" if math.isnan(high) else f"max {high:g}"


def headline_limit(result: GstEcall.Result) -> str:
    """The limit on the result's own value, as in the report's summary."""
    return next((limit_text(check) for check in result.get_checks() if check.is_binding() and (
        check.get_value(), check.get_unit()) == (result.get_value(), result.get_unit())), "")


def ask_for_path(widget: Gtk.Widget, title: str, action: Gtk.FileChooserAction, start: Path | None,
                 on_chosen: Callable[[str], object]) -> Gtk.FileChooserNative:
    """Keep what it returns, or the dialog goes away."""
    def on_response(dialog: Gtk.FileChooserNative, response: int) -> None:
        if response == Gtk.ResponseType.ACCEPT:
            on_chosen(dialog.get_filename())

    chooser = Gtk.FileChooserNative(title=title, action=action, modal=True,
                                    transient_for=widget.get_toplevel())
    if start and start.is_dir():
        chooser.set_current_folder(str(start))
    chooser.connect("response", on_response)
    chooser.show()
    return chooser


class Setup(Gtk.Grid):
    """The rig and the options of a run."""

    def __init__(self, rig: str, out: Path) -> None:
        super().__init__(column_spacing=8, row_spacing=4)
        self.rig = Gtk.ComboBoxText(hexpand=True)
        self.rig.get_cells()[0].props.ellipsize = Pango.EllipsizeMode.START
        self.rig.append(SIMULATOR, "Simulated car")
        self.choose_rig(rig)
        browse = Gtk.Button(label="Open\u2026")
        browse.connect("clicked", self.on_browse)
        self.band = Gtk.ComboBoxText()
        self.band.append("narrow", "Narrowband (clause 8)")
        self.band.append("wide", "Wideband (clause 9)")
        self.band.set_active(0)
        self.sim = Gtk.Entry(placeholder_text="fault=echo codec=amr")
        self.speech = Gtk.FileChooserButton(action=Gtk.FileChooserAction.SELECT_FOLDER)
        self.notes = Gtk.Entry(placeholder_text="Vehicle, seat position, codec")
        self.out = Gtk.Entry(text=str(out))

        rows = {"Rig": box(Gtk.Orientation.HORIZONTAL, self.rig, browse, grow=self.rig),
                "Band": self.band, "Simulator": self.sim, "P.501 speech": self.speech,
                "Notes": self.notes, "Results in": self.out}
        for row, (name, widget) in enumerate(rows.items()):
            self.attach(Gtk.Label(label=name, xalign=1), 0, row, 1, 1)
            self.attach(widget, 1, row, 1, 1)

    def choose_rig(self, path: str) -> None:
        if not self.rig.set_active_id(path):
            self.rig.append(path, path)
            self.rig.set_active_id(path)

    def on_browse(self, button: Gtk.Button) -> None:
        self.chooser = ask_for_path(self, "Open a rig", Gtk.FileChooserAction.OPEN, None,
                                    self.choose_rig)

    def make_runner(self) -> GstEcall.Runner:
        """Reads the rig anew, since it may have been calibrated meanwhile. Raises GLib.Error."""
        rig = GstEcall.Rig.new_from_file(self.rig.get_active_id())
        runner = GstEcall.Runner.new(rig)
        runner.props.band = self.band.get_active_id()
        runner.props.speech_dir = self.speech.get_filename()
        if self.sim.get_text().strip() and not rig.is_live():
            runner.props.sim = self.sim.get_text()
        if self.notes.get_text().strip():
            runner.props.notes = [f"notes={self.notes.get_text()}"]
        return runner

    def results_folder(self) -> Path:
        return Path(self.out.get_text()).expanduser().absolute()

    def make_folder(self) -> Path:
        parent = self.results_folder()
        parent.mkdir(parents=True, exist_ok=True)
        folder = Path(tempfile.mkdtemp(prefix=time.strftime("%Y-%m-%d_%H%M%S_"), dir=parent))
        folder.chmod(parent.stat().st_mode & 0o7777)
        return folder


class TestList(Gtk.TreeView):
    """The tests of the plan, each with a tick box and its result."""

    TICKED, ID, CLAUSE, NAME, VALUE, VERDICT, RUNNABLE, TIP, RESULT, LIMIT, EARLIER = range(11)

    def __init__(self) -> None:
        self.rows = Gtk.ListStore(bool, str, str, str, str, str, bool, str, object, str, str)
        super().__init__(model=self.rows, tooltip_column=self.TIP)
        self.locked = False
        tick = Gtk.CellRendererToggle()
        tick.connect("toggled", self.on_tick)
        ticks = Gtk.TreeViewColumn("All", tick, active=self.TICKED, visible=self.RUNNABLE)
        ticks.set_clickable(True)
        ticks.connect("clicked", self.on_tick_all)
        shortened = Gtk.CellRendererText(ellipsize=Pango.EllipsizeMode.MIDDLE)
        name = Gtk.TreeViewColumn("Test", shortened, text=self.NAME)
        name.set_expand(True)
        self.earlier = Gtk.TreeViewColumn("Earlier", Gtk.CellRendererText(xalign=1),
                                          text=self.EARLIER)
        self.earlier.set_visible(False)
        for column in (
                ticks, Gtk.TreeViewColumn("Clause", Gtk.CellRendererText(), text=self.CLAUSE), name,
                self.earlier,
                Gtk.TreeViewColumn("Value", Gtk.CellRendererText(xalign=1), text=self.VALUE),
                Gtk.TreeViewColumn("Limit", Gtk.CellRendererText(), text=self.LIMIT),
                Gtk.TreeViewColumn("Verdict", Gtk.CellRendererText(), markup=self.VERDICT)):
            self.append_column(column)

    def fill(self, tests: list[GstEcall.Test]) -> None:
        """Keeps the ticks of tests that were listed before."""
        unticked = {row[self.ID] for row in self.rows if row[self.RUNNABLE]} - set(self.ticked())
        self.rows.clear()
        for test in tests:
            name, obstacle = name_text(test.get_title(), test.get_condition()), test.get_obstacle()
            self.rows.append([
                not obstacle and test.get_id() not in unticked, test.get_id(), test.get_clause(),
                name, "", "not run" if obstacle else "", not obstacle,
                GLib.markup_escape_text(obstacle or name), None, "", ""])

    def ticked(self) -> list[str]:
        return [row[self.ID] for row in self.rows if row[self.TICKED]]

    def choice(self) -> list[str] | None:
        """None for the whole plan, so that its report also lists what the rig cannot do."""
        whole = all(row[self.TICKED] for row in self.rows if row[self.RUNNABLE])
        return None if whole else self.ticked()

    def on_tick(self, renderer: Gtk.CellRenderer, path: str) -> None:
        if not self.locked:
            self.rows[path][self.TICKED] = not self.rows[path][self.TICKED]

    def on_tick_all(self, column: Gtk.TreeViewColumn) -> None:
        tick = self.choice() is not None
        for row in [] if self.locked else self.rows:
            row[self.TICKED] = tick and row[self.RUNNABLE]

    def test_of(self, result: GstEcall.Result) -> str | None:
        """The listed test that a stored result is of. The lab's own plan may have others."""
        condition = result.get_condition()
        rows = [row for row in self.rows if row[self.CLAUSE] == result.get_clause()
                and row[self.ID] and not row[self.RESULT]
                and (row[self.NAME].endswith(f"({condition})") if condition
                     else not row[self.NAME].endswith(")"))]
        if len(rows) > 1:
            rows = [row for row in rows if result.get_title().startswith(row[self.NAME])]
        return rows[0][self.ID] if rows else None

    def show_earlier(self, run: Run | None) -> None:
        self.earlier.set_visible(run is not None)
        for row in self.rows:
            twin = run.find(row[self.RESULT]) if run and row[self.RESULT] else None
            row[self.EARLIER] = figure_text(twin.get_value(), twin.get_unit()) if twin else ""

    def show_result(self, test_id: str | None, result: GstEcall.Result) -> Gtk.TreePath:
        """A result of no test, as the round trip is, gets a row of its own."""
        row = next((row for row in self.rows if test_id and row[self.ID] == test_id), None)
        if row is None:
            parent = result.get_clause().rpartition(".")[0] + "."
            sibling = next((r.iter for r in self.rows if r[self.CLAUSE].startswith(parent)), None)
            row = self.rows[self.rows.insert_before(sibling)]
            row[self.CLAUSE], row[self.NAME] = result.get_clause(), name_text(
                result.get_title(), result.get_condition())
        row[self.VALUE] = figure_text(result.get_value(), result.get_unit())
        row[self.LIMIT] = headline_limit(result)
        row[self.VERDICT] = verdict_markup(result)
        row[self.RESULT] = result
        return row.path

    def selected_result(self) -> GstEcall.Result | None:
        rows, place = self.get_selection().get_selected()
        return rows[place][self.RESULT] if place else None


class Plot(Gtk.DrawingArea):
    """Shows a result's curves. matplotlib is slow, so it draws in a thread."""

    def __init__(self) -> None:
        super().__init__(width_request=400, height_request=240)
        self.result: GstEcall.Result | None = None
        self.overlays: Overlays = ()
        self.picture: GdkPixbuf.Pixbuf | None = None
        self.painter = ThreadPoolExecutor(max_workers=1)
        self.job: Future | None = None
        self.connect("configure-event",
                     lambda area, event: self.show_result(self.result, self.overlays))
        self.connect("draw", self.on_draw)

    @staticmethod
    def overlay(figure: Figure, name: str, result: GstEcall.Result, colour: str) -> None:
        """Draws each curve behind the one of its name."""
        for axes in figure.axes:
            names = {line.get_label() for line in axes.lines}
            curves = [curve for curve in result.get_curves() if curve.get_name() in names
                      and curve.get_y_unit() == axes.get_ylabel()]
            lines = [axes.plot(array(curve.get_x()), array(curve.get_y()), color=colour,
                               linewidth=1.4, zorder=1.9)[0] for curve in curves]
            if lines:
                # matplotlib hides a label that starts with _, and takes $ for a formula.
                lines[0].set_label("Earlier: " + name.replace("$", r"\$"))
                axes.legend(loc="best", fontsize="small")

    @classmethod
    def render(cls, result: GstEcall.Result, overlays: Overlays, width: int,
               height: int) -> GdkPixbuf.Pixbuf:
        canvas = FigureCanvasAgg(Figure((width / 100, height / 100), 100, layout="constrained"))
        draw(canvas.figure, result)
        for (name, earlier), colour in zip(overlays, OVERLAY_COLOURS):
            cls.overlay(canvas.figure, name, earlier, colour)
        pixels, (width, height) = canvas.print_to_buffer()
        return GdkPixbuf.Pixbuf.new_from_bytes(GLib.Bytes.new(pixels), GdkPixbuf.Colorspace.RGB,
                                               True, 8, width, height, 4 * width)

    def show_result(self, result: GstEcall.Result | None, overlays: Overlays) -> None:
        if self.job:
            self.job.cancel()
        if result is not self.result:
            self.picture = None
        self.result, self.overlays, self.job = result, overlays, None
        if result:
            self.job = self.painter.submit(self.render, result, overlays,
                                           self.get_allocated_width(), self.get_allocated_height())
            self.job.add_done_callback(lambda job: GLib.idle_add(self.on_rendered, job))
        self.queue_draw()

    def on_rendered(self, job: Future) -> None:
        if job is self.job:
            self.picture, self.job = job.result(), None
            self.queue_draw()

    def on_draw(self, area: Gtk.DrawingArea, context: cairo.Context) -> None:
        context.set_source_rgb(1, 1, 1)
        context.paint()
        if self.picture:
            Gdk.cairo_set_source_pixbuf(context, self.picture, 0, 0)
            context.paint()


class ResultView(Gtk.Box):
    """The plot of one result, with its checks, reason and warnings."""

    def __init__(self) -> None:
        super().__init__(orientation=Gtk.Orientation.VERTICAL, spacing=8)
        self.heading = Gtk.Label(xalign=0, ellipsize=Pango.EllipsizeMode.END)
        self.plot = Plot()
        self.remarks = Gtk.Label(xalign=0, yalign=0, wrap=True, selectable=True, margin=6)
        remarks = scrolled(self.remarks)
        remarks.props.height_request = 130
        remarks.props.hscrollbar_policy = Gtk.PolicyType.NEVER
        self.pack_start(self.heading, False, True, 0)
        self.pack_start(self.plot, True, True, 0)
        self.pack_start(remarks, False, True, 0)
        self.show_result(None)

    @staticmethod
    def describe(check: GstEcall.Check) -> str:
        limits = [limit_text(check), *([] if check.is_binding() else ["not binding"])]
        mark = "\u2713" if check.is_ok() else "\u2717"
        return (f"{mark} {check.get_name()}: {figure_text(check.get_value(), check.get_unit())}"
                f" ({', '.join(limits)})")

    def show_result(self, result: GstEcall.Result | None, overlays: Overlays = ()) -> None:
        self.plot.show_result(result, overlays)
        self.heading.set_markup("<big>No result is selected</big>")
        self.remarks.set_text("")
        if result:
            title = GLib.markup_escape_text(f"{result.get_clause()}  {result.get_title()}")
            self.heading.set_markup(f"<big>{verdict_markup(result)}  {title}</big>")
            lines = [result.get_reason(), result.get_withheld(),
                     *map(self.describe, result.get_checks())]
            lines += [f"Earlier, in {name}: {figure_text(twin.get_value(), twin.get_unit())} "
                      f"{standing(twin).upper()}" for name, twin in overlays]
            lines += [f"Warning: {result.get_warning(code)}" for code in result.get_warning_codes()]
            self.remarks.set_text("\n".join(filter(None, lines)))


class SoundBar(Gtk.Box):
    """A choice of recordings, and a button that plays and stops."""

    def __init__(self, sink: str, complain: Callable[[str], None]) -> None:
        super().__init__(spacing=8)
        self.complain = complain
        self.player = Player(sink, self.on_end)
        self.sounds: list[Sound] = []
        self.choice = Gtk.ComboBoxText()
        self.choice.get_cells()[0].props.ellipsize = Pango.EllipsizeMode.END
        self.choice.connect("changed", lambda combo: self.stop())
        self.button = Gtk.Button(use_underline=True, width_request=70)
        self.button.connect("clicked", self.on_click)
        self.pack_start(self.button, False, True, 0)
        self.pack_start(self.choice, True, True, 0)
        self.offer([])

    def offer(self, sounds: list[Sound]) -> None:
        self.stop()
        self.sounds = sounds
        self.choice.remove_all()
        for name in [sound.name for sound in sounds] or ["No recording to play"]:
            self.choice.append_text(name)
        self.choice.set_active(0)
        self.set_sensitive(bool(sounds))

    def stop(self) -> None:
        self.player.stop()
        self.button.set_label("_Play")

    def on_click(self, button: Gtk.Button) -> None:
        if self.player.job:
            return self.stop()
        self.player.play(self.sounds[self.choice.get_active()])
        self.button.set_label("Sto_p")

    def on_end(self, trouble: str) -> None:
        self.stop()
        if trouble:
            self.complain(trouble)


class Levels(Gtk.Grid):
    """A bar for each input of the rig."""

    def __init__(self) -> None:
        super().__init__(column_spacing=8)
        self.meters: dict[GstEcall.Role, tuple[Gtk.LevelBar, Gtk.Label]] = {}
        self.live = False

    def fill(self, rig: GstEcall.Rig) -> None:
        self.foreach(Gtk.Widget.destroy)
        self.meters.clear()
        self.live = rig.is_live()
        inputs = map(GstEcall.Role, range(GstEcall.Role.MRP, GstEcall.Role.SPEAKER_MIC + 1))
        for row, role in enumerate(role for role in inputs if rig.get_channel(role) >= 0):
            bar = Gtk.LevelBar(max_value=METER_RANGE_DB, hexpand=True, valign=Gtk.Align.CENTER)
            self.meters[role] = bar, Gtk.Label(width_chars=17, xalign=1)
            name = Gtk.Label(label=role.value_nick, xalign=1)
            for column, widget in enumerate((name, *self.meters[role])):
                self.attach(widget, column, row, 1, 1)
        self.show_all()

    def on_level(self, runner: GstEcall.Runner, role: GstEcall.Role, rms_dbfs: float,
                 peak_dbfs: float) -> None:
        bar, label = self.meters[role]
        bar.set_value(min(max(METER_RANGE_DB + rms_dbfs, 0), METER_RANGE_DB))
        text = f"{rms_dbfs:.1f} dBFS" if rms_dbfs > -200 else "silent"
        # A simulator's floats pass full scale unharmed.
        clips = self.live and peak_dbfs > -0.1
        label.set_markup(f'<span foreground="{COLOURS["fail"]}">CLIP</span> {text}' if clips
                         else text)
