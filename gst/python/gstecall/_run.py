# SPDX-License-Identifier: LGPL-2.1-or-later
"""Whole plans: played on a bench or the simulated car, or measured from recordings."""
import os
import tempfile
from typing import Any, Callable, Iterable, Literal, Mapping, Optional, Union

from ._library import Error, FilePath, Gio, GLib, GstEcall, as_text, own_errors
from ._report import Report

Choice = Union[str, Iterable[str], None]
Answer = Literal["ready", "skip", "assume"]

WAKE_MS = 100


def _rig(rig: Optional[FilePath]) -> Optional[GstEcall.Rig]:
    return None if rig is None else GstEcall.Rig.new_from_file(os.fsdecode(rig))


def _configure(runner: GstEcall.Runner, only: Choice, notes: Optional[Mapping[str, Any]],
               **texts: Any) -> None:
    for name, value in texts.items():
        if value is not None:
            runner.set_property(name, as_text(value))
    if only is not None:
        choices = only.split(",") if isinstance(only, str) else only
        runner.props.only = [str(choice).strip() for choice in choices]
    if notes:
        runner.add_notes([f"{name}={text}" for name, text in notes.items()])


def _complete(runner: GstEcall.Runner, on_prompt: Optional[Callable[[str], Answer]]) -> Report:
    """After Ctrl-C, or an exception in `on_prompt`, the run ends in order and keeps its work."""
    context, cancellable = GLib.MainContext.new(), Gio.Cancellable.new()
    outcomes: list[Any] = []
    prompts: list[str] = []
    runner.connect("prompt", lambda _, request: prompts.append(request))
    # Python sees a signal only between two turns of the loop.
    waker = GLib.timeout_source_new(WAKE_MS)
    waker.set_callback(lambda *_: True)
    waker.attach(context)
    context.push_thread_default()
    try:
        runner.run_async(cancellable, lambda _, outcome: outcomes.append(outcome))
        while not outcomes:
            context.iteration(True)
            while prompts:
                request = prompts.pop()
                answer = on_prompt(request) if on_prompt else "skip"
                if answer not in ("ready", "skip", "assume"):
                    raise Error(f'on_prompt gave {answer!r}. Give "ready", "skip" or "assume".')
                runner.answer(getattr(GstEcall.Answer, answer.upper()))
    finally:
        cancellable.cancel()
        while not outcomes:
            context.iteration(True)
        context.pop_thread_default()
        waker.destroy()
    return Report(runner.run_finish(outcomes[0]))


def run(rig: FilePath = "sim", out: Optional[FilePath] = None, *, only: Choice = None,
        band: Optional[Literal["narrow", "wide"]] = None, speech: Optional[FilePath] = None,
        plan: Optional[FilePath] = None, sim: Union[str, Mapping[str, Any], None] = None,
        notes: Optional[Mapping[str, Any]] = None, resume: bool = False,
        on_prompt: Optional[Callable[[str], Answer]] = None,
        limits: Optional[FilePath] = None, repeat: int = 1) -> Report:
    """Runs a plan as `gst-ecall run` does, with the same options.

    `out` receives the reports and the recordings; a simulated run may do without. `sim` sets the
    simulated car, as in {"fault": "echo"}. `on_prompt` gets each request to change the seat, the
    volume or the echo path; without it, those tests are skipped.
    """
    if not 1 <= repeat <= GstEcall.RUNNER_MAX_REPEATS:
        raise Error(f"repeat takes a number from 1 to {GstEcall.RUNNER_MAX_REPEATS}.")
    if isinstance(sim, Mapping):
        sim = " ".join(f"{name.replace('_', '-')}={as_text(value)}" for name, value in sim.items())
    with own_errors(), tempfile.TemporaryDirectory(prefix="gstecall-") as scratch:
        runner = GstEcall.Runner.new(_rig(rig))
        if out is None and runner.props.rig.is_live():
            raise Error("Give out, the folder that keeps what a live bench records.")
        _configure(runner, only, notes, out_dir=out or scratch, band=band, speech_dir=speech,
                   plan_location=plan, sim=sim, limits_location=limits)
        runner.props.repeats = repeat
        runner.props.resume = resume
        return _complete(runner, on_prompt)


def analyse(source: FilePath, out: Optional[FilePath] = None, *, rig: Optional[FilePath] = None,
            only: Choice = None, plan: Optional[FilePath] = None,
            band: Optional[Literal["narrow", "wide"]] = None,
            notes: Optional[Mapping[str, Any]] = None, limits: Optional[FilePath] = None) -> Report:
    """Measures the recordings of a run's folder, or those that a manifest lists, as
    `gst-ecall analyse` does. A folder's reports are replaced, unless `out` names another."""
    with own_errors():
        if os.path.isfile(source):
            runner = GstEcall.Runner.new_from_manifest(os.fsdecode(source), _rig(rig))
        elif band is None:
            runner = GstEcall.Runner.new_from_recordings(os.fsdecode(source), _rig(rig))
        else:
            raise Error("band is for a manifest. A folder has its own.")
        _configure(runner, only, notes, out_dir=out, plan_location=plan, band=band,
                   limits_location=limits)
        return _complete(runner, None)
