#!/usr/bin/python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""A window for the bench: choose a rig and tests, run them, and watch levels, plots and verdicts.

The runner works in threads of its own and its signals come in GTK's main loop, so nothing here
waits or locks. Each run gets a new folder. Earlier runs can be opened, overlaid and listened to.
"""
import argparse
from pathlib import Path
from typing import Callable

import gi

gi.require_version("Gtk", "3.0")
gi.require_version("Gst", "1.0")
gi.require_version("GstEcall", "1.0")
from gi.repository import Gio, GLib, Gst, GstEcall, Gtk, Pango  # noqa: E402

from bench_runs import Run  # noqa: E402
from bench_widgets import (  # noqa: E402
    OVERLAY_COLOURS, SIMULATOR, Levels, ResultView, Setup, SoundBar, TestList, ask_for_path, box,
    scrolled)

DEFAULT_OUTPUT = "autoaudiosink"


class Bench(Gtk.Window):
    def __init__(self, rig: str, out: Path, listen_on: str = DEFAULT_OUTPUT) -> None:
        super().__init__(title="eCall bench", default_width=1240, default_height=760)
        self.runner: GstEcall.Runner | None = None  # while it runs
        self.cancellable = Gio.Cancellable()
        self.folder: Path | None = None
        self.shown: Run | None = None  # once it is finished, or opened
        self.overlays: list[Run] = []
        self.closing = False
        self.following = True  # whether to show each result as it comes

        self.setup = Setup(rig, out)
        self.tests = TestList()
        self.view = ResultView()
        self.sounds = SoundBar(listen_on, self.complain)
        self.levels = Levels()
        self.progress = Gtk.ProgressBar()
        self.status = Gtk.Label(xalign=0, ellipsize=Pango.EllipsizeMode.END)
        self.run_button = Gtk.Button.new_with_mnemonic("_Run")
        self.run_button.get_style_context().add_class("suggested-action")
        self.cancel_button = Gtk.Button.new_with_mnemonic("_Cancel")
        self.report_button = Gtk.Button.new_with_mnemonic("Open r_eport")
        self.open_button = Gtk.Button.new_with_mnemonic("_Open run\u2026")
        self.overlay_button = Gtk.Button.new_with_mnemonic("O_verlay run\u2026")
        self.clear_button = Gtk.Button.new_with_mnemonic("C_lear overlays")
        self.error, self.error_text = self.make_bar(Gtk.MessageType.ERROR)
        self.caveats, self.caveats_text = self.make_bar(Gtk.MessageType.WARNING)
        self.prompt, self.prompt_text = self.make_bar(Gtk.MessageType.QUESTION)
        self.prompt.add_button("_Skip these tests", Gtk.ResponseType.REJECT)
        self.prompt.add_button("Rea_dy", Gtk.ResponseType.ACCEPT)
        self.lay_out()

        self.setup.rig.connect("changed", lambda combo: self.load())
        self.setup.band.connect("changed", lambda combo: self.load())
        self.tests.get_selection().connect("changed", lambda selection: self.show_selected())
        self.tests.connect("button-press-event", self.on_click)
        self.run_button.connect("clicked", self.on_run)
        self.cancel_button.connect("clicked", lambda button: self.cancellable.cancel())
        self.report_button.connect("clicked", self.on_open_report)
        self.open_button.connect("clicked", self.on_choose_run, self.open_run)
        self.overlay_button.connect("clicked", self.on_choose_run, self.overlay_run)
        self.clear_button.connect("clicked", lambda button: self.set_overlays([]))
        self.connect("destroy", lambda window: self.sounds.player.stop())
        self.prompt.connect("response", self.on_answer)
        self.connect("delete-event", self.on_close)
        self.load()

    @staticmethod
    def make_bar(kind: Gtk.MessageType) -> tuple[Gtk.InfoBar, Gtk.Label]:
        bar = Gtk.InfoBar(message_type=kind, no_show_all=True)
        text = Gtk.Label(wrap=True, xalign=0, visible=True)
        bar.get_content_area().add(text)
        return bar, text

    def lay_out(self) -> None:
        down, across = Gtk.Orientation.VERTICAL, Gtk.Orientation.HORIZONTAL
        tests = scrolled(self.tests)
        panes = Gtk.Paned(position=740, wide_handle=True)
        panes.pack1(box(down, self.setup, tests, grow=tests), False, False)
        panes.pack2(box(down, self.view, self.sounds, self.levels, grow=self.view), True, False)
        panes.get_child1().props.margin_end = panes.get_child2().props.margin_start = 8
        state = box(down, self.status, self.progress)
        actions = box(across, self.run_button, self.cancel_button, state, self.open_button,
                      self.overlay_button, self.clear_button, self.report_button, grow=state)
        self.add(box(down, self.error, self.prompt, panes, self.caveats, actions, grow=panes))
        self.get_child().props.margin = 10

    def complain(self, message: str) -> None:
        self.error_text.set_text(message)
        self.error.show()

    def show_caveats(self, report: GstEcall.Report) -> None:
        """What qualifies the verdict: tests that got none, and departures from the standard."""
        missing = dict.fromkeys(entry.get_string("clause") for entry in report.get_missing())
        lines = [f"Missing: {', '.join(missing)}"] if missing else []
        lines += [f"Deviation: {entry.get_string('message')}" for entry in report.get_deviations()]
        self.caveats_text.set_text("\n".join(lines))
        self.caveats.set_visible(bool(lines))

    def refresh(self) -> None:
        running = self.runner is not None
        self.tests.locked = running
        self.setup.set_sensitive(not running)
        self.run_button.set_sensitive(not running)
        self.cancel_button.set_sensitive(running)
        self.open_button.set_sensitive(not running)
        self.overlay_button.set_sensitive(len(self.overlays) < len(OVERLAY_COLOURS))
        self.clear_button.set_sensitive(bool(self.overlays))
        self.report_button.set_sensitive(
            not running and self.folder is not None and (self.folder / "report.html").exists())

    def load(self) -> GstEcall.Runner | None:
        """Lists the tests of the chosen rig and band, with no results."""
        self.error.hide()
        self.caveats.hide()
        self.shown = None  # So nothing can be played into a measurement.
        self.sounds.offer([])
        self.refresh()
        try:
            runner = self.setup.make_runner()
            self.tests.fill(runner.list_tests())
        except GLib.Error as error:
            self.tests.fill([])
            self.complain(error.message)
            return None
        self.levels.fill(runner.props.rig)
        return runner

    def show_selected(self) -> None:
        result = self.tests.selected_result()
        twins = [(run.name, run.find(result)) for run in self.overlays if result]
        self.view.show_result(result, [(name, twin) for name, twin in twins if twin])
        runs = [self.shown, *self.overlays] if self.shown and result else []
        self.sounds.offer([sound for run in runs for sound in run.sounds(result)])

    def set_overlays(self, runs: list[Run]) -> None:
        """The list has a column for the last of them."""
        self.overlays = runs
        self.tests.show_earlier(runs[-1] if runs else None)
        self.show_selected()
        self.refresh()

    def on_choose_run(self, button: Gtk.Button, action: Callable[[Path], None]) -> None:
        self.error.hide()
        self.chooser = ask_for_path(self, "Choose a run's folder",
                                    Gtk.FileChooserAction.SELECT_FOLDER,
                                    self.setup.results_folder(), lambda path: action(Path(path)))

    def read_run(self, folder: Path) -> Run | None:
        try:
            return Run(folder)
        except GLib.Error as error:
            self.complain(f"Cannot open that run. {error.message}")
            return None

    def open_run(self, folder: Path) -> None:
        """Shows its results beside the tests. The ticks stay, and nothing is written."""
        run = self.read_run(folder)
        if not run:
            return
        if run.results:
            self.setup.band.set_active_id(run.results[0].get_band() or "narrow")
        self.load()
        paths = [self.tests.show_result(self.tests.test_of(result), result)
                 for result in run.results]
        self.shown, self.folder = run, run.folder
        self.status.set_text(f"{run.name}: {run.report.describe()}")
        self.progress.set_fraction(0)
        self.show_caveats(run.report)
        if paths:
            self.tests.set_cursor(paths[0])
        self.set_overlays(self.overlays)

    def overlay_run(self, folder: Path) -> None:
        run = self.read_run(folder)
        if run:
            others = [other for other in self.overlays if other.folder != run.folder]
            self.set_overlays([*others, run][-len(OVERLAY_COLOURS):])

    def on_run(self, button: Gtk.Button) -> None:
        runner = self.load()
        if not runner:
            return
        if not self.tests.ticked():
            return self.complain("Tick at least one test.")
        try:
            self.folder = self.setup.make_folder()
        except OSError as error:
            return self.complain(f"Cannot make a folder for the results: {error}")

        runner.props.out_dir = str(self.folder)
        if self.tests.choice():
            runner.props.only = self.tests.choice()
        runner.connect("progress", self.on_progress)
        runner.connect("level", self.levels.on_level)
        runner.connect("result", self.on_result)
        runner.connect("prompt", self.on_prompt)
        self.runner, self.cancellable, self.following = runner, Gio.Cancellable(), True
        self.progress.set_fraction(0)
        self.status.set_text("Preparing the test signals")
        runner.run_async(self.cancellable, self.on_finished)
        self.refresh()

    def on_progress(self, runner: GstEcall.Runner, activity: str, fraction: float,
                    remaining_s: float) -> None:
        minutes, seconds = divmod(round(remaining_s), 60)
        self.progress.set_fraction(fraction)
        self.status.set_text(f"{activity}, {minutes}:{seconds:02} left")

    def on_click(self, tests: TestList, event: object) -> None:
        self.following = False

    def on_result(self, runner: GstEcall.Runner, test: GstEcall.Test,
                  result: GstEcall.Result) -> None:
        path = self.tests.show_result(test.get_id(), result.copy())
        self.tests.show_earlier(self.overlays[-1] if self.overlays else None)
        if self.tests.get_selection().path_is_selected(path):
            self.show_selected()
        elif self.following:
            self.tests.set_cursor(path)

    def on_prompt(self, runner: GstEcall.Runner, request: str) -> None:
        self.prompt_text.set_text(request)
        self.prompt.show()
        self.status.set_text("Waiting for you")

    def on_answer(self, bar: Gtk.InfoBar, response: int) -> None:
        bar.hide()
        if self.runner:
            ready = response == Gtk.ResponseType.ACCEPT
            self.runner.answer(GstEcall.Answer.READY if ready else GstEcall.Answer.SKIP)

    def on_finished(self, runner: GstEcall.Runner, outcome: Gio.AsyncResult) -> None:
        try:
            runner.run_finish(outcome)
            self.progress.set_fraction(1)
        except GLib.Error as error:
            if not error.matches(Gio.io_error_quark(), Gio.IOErrorEnum.CANCELLED):
                self.complain(error.message)

        report = runner.get_report()  # A run that was cut short has one too.
        for result in report.get_results() if report else []:
            if result.get_element() == "ecallreport":
                self.tests.show_result(None, result)
        cancelled = "Cancelled. " if self.cancellable.is_cancelled() else ""
        self.status.set_text(cancelled + (report.describe() if report else "Nothing was measured"))
        if report and self.folder:
            self.show_caveats(report)
            self.shown = Run(self.folder, report)
        self.runner = None
        self.prompt.hide()
        self.set_overlays(self.overlays)
        if self.closing:
            self.destroy()

    def on_open_report(self, button: Gtk.Button) -> None:
        def on_launched(source: None, outcome: Gio.AsyncResult) -> None:
            try:
                Gio.AppInfo.launch_default_for_uri_finish(outcome)
            except GLib.Error as error:
                self.complain(f"Cannot open {page}: {error.message}")

        assert self.folder
        page = self.folder / "report.html"
        Gio.AppInfo.launch_default_for_uri_async(page.as_uri(), None, None, on_launched)

    def on_close(self, window: Gtk.Window, event: object) -> bool:
        """A run is stopped first, so that the sound ends and its report is written."""
        self.closing = True
        self.cancellable.cancel()
        return self.runner is not None


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--rig", default=SIMULATOR, help="a rig file (default: the simulator)")
    parser.add_argument("--out", type=Path, default=Path("~/ecall-results"),
                        help="where each run gets its folder (default: %(default)s)")
    parser.add_argument("--open", type=Path, metavar="RUN", help="show this run's folder")
    parser.add_argument("--overlay", type=Path, metavar="RUN", action="append", default=[],
                        help="draw this run's curves behind the others; may be repeated")
    parser.add_argument("--listen-on", default=DEFAULT_OUTPUT, metavar="SINK",
                        help="where recordings are played, such as 'alsasink device=hw:1' "
                        "(default: the computer's usual output)")
    arguments = parser.parse_args()

    Gst.init(None)
    bench = Bench(arguments.rig, arguments.out, arguments.listen_on)
    if arguments.open:
        bench.open_run(arguments.open)
    for folder in arguments.overlay:
        bench.overlay_run(folder)
    bench.connect("destroy", Gtk.main_quit)
    bench.show_all()
    Gtk.main()


if __name__ == "__main__":
    main()
