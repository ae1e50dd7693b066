"""Works the example's window as a person would, and prints what it showed as JSON.

Run it under a display: drive_bench.py FOLDER LIVE_RIG. The folder holds an earlier run, "good",
and gets screenshots.
"""
import json
import os
import re
import sys
import time
from pathlib import Path

import gi

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "pipelines/examples/python"))
gi.require_version("Gdk", "3.0")
import bench  # noqa: E402
from gi.repository import Gdk, Gst, Gtk  # noqa: E402

PATIENCE_S = 200
FIREBRICK = bytes([178, 34, 34, 255])
DIM_GREY = bytes([105, 105, 105, 255])


def fail(*error):
    """An exception in a signal handler would otherwise only be printed."""
    sys.__excepthook__(*error)
    os._exit(1)


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE_S
    while not condition():
        assert time.monotonic() < deadline
        if not Gtk.main_iteration_do(False) or not Gtk.events_pending():
            time.sleep(0.002)


def screenshot(window, path):
    settled = time.monotonic() + 0.4
    wait_until(lambda: time.monotonic() > settled and not window.view.plot.job
               and not Gtk.events_pending())
    area = window.get_window()
    Gdk.pixbuf_get_from_window(area, 0, 0, area.get_width(), area.get_height()).savev(
        str(path), "png", [], [])


def state(window):
    tests, picture = window.tests, window.view.plot.picture
    return {
        "status": window.status.get_text(),
        "error": window.error_text.get_text() if window.error.get_visible() else None,
        "caveats": window.caveats_text.get_text() if window.caveats.get_visible() else None,
        "prompt": window.prompt_text.get_text() if window.prompt.get_visible() else None,
        "enabled": [name for name in ("run", "cancel", "report")
                    if getattr(window, f"{name}_button").get_sensitive()],
        "verdicts": {row[tests.CLAUSE]: re.sub("<.*?>| ", "", row[tests.VERDICT])
                     for row in tests.rows if row[tests.RESULT]},
        "limits": {row[tests.CLAUSE]: row[tests.LIMIT] for row in tests.rows if row[tests.RESULT]},
        "values": {row[tests.NAME]: [row[tests.EARLIER], row[tests.VALUE]]
                   for row in tests.rows if row[tests.RESULT]},
        "ticked": tests.ticked(),
        "sounds": [sound.name for sound in window.sounds.sounds],
        "overlay-drawn": bool(picture) and 8 * DIM_GREY in picture.get_pixels(),
        "levels": {role.value_nick: label.get_text()
                   for role, (_, label) in window.levels.meters.items()},
        "limit-drawn": bool(picture) and FIREBRICK in picture.get_pixels(),
        "heading": window.view.heading.get_text(),
        "folder": str(window.folder),
    }


def tick_only(tests, *names):
    while tests.ticked():
        tests.get_column(0).clicked()
    for row in tests.rows:
        if row[tests.CLAUSE] in names or row[tests.NAME] in names:
            tests.get_column(0).get_cells()[0].emit("toggled", str(row.path))


def main():
    folder = Path(sys.argv[1])
    sys.excepthook = fail
    Gst.init(None)
    window = bench.Bench(bench.SIMULATOR, folder,
                         f"wavenc ! filesink location={folder}/played.sound")
    window.show_all()
    tests, seen = window.tests, {"start": state(window)}

    window.setup.sim.set_text("fault=muffled")
    tick_only(tests, "8.2.2", "8.2.3", "8.5.1", "8.5.2",
              "Send loudness rating (driver seat)")
    window.run_button.clicked()
    seen["running"] = state(window)
    wait_until(window.run_button.get_sensitive)
    tests.set_cursor(next(row.path for row in tests.rows if row[tests.CLAUSE] == "8.5.1"))
    screenshot(window, folder / "run.png")
    seen["run"] = state(window)

    muffled = window.folder
    window.open_run(folder / "good")
    seen["opened"] = state(window)
    window.open_run(muffled)
    window.overlay_run(folder / "good")
    tests.set_cursor(next(row.path for row in tests.rows if row[tests.CLAUSE] == "8.5.1"))
    window.sounds.button.clicked()
    wait_until(lambda: not window.sounds.player.job)
    screenshot(window, folder / "overlay.png")
    seen["overlay"] = state(window)
    window.overlay_run(folder / "none")
    window.clear_button.clicked()
    seen["no run"] = state(window)

    tests.get_column(0).clicked()
    window.run_button.clicked()
    wait_until(lambda: state(window)["verdicts"])
    window.cancel_button.clicked()
    wait_until(window.run_button.get_sensitive)
    screenshot(window, folder / "cancel.png")
    seen["cancel"] = state(window)

    window.setup.choose_rig("missing.rig")
    seen["missing rig"] = state(window)

    window.setup.choose_rig(sys.argv[2])
    tick_only(tests, "Send loudness rating (co-driver seat)")
    window.run_button.clicked()
    wait_until(lambda: window.prompt.get_visible() or window.run_button.get_sensitive())
    screenshot(window, folder / "prompt.png")
    seen["prompt"] = state(window)
    window.prompt.response(Gtk.ResponseType.ACCEPT)
    wait_until(lambda: window.progress.get_fraction() > 0.01)
    seen["live"] = state(window)
    window.close()
    wait_until(lambda: not window.get_visible())
    assert window.runner is None
    print(json.dumps(seen))


main()
