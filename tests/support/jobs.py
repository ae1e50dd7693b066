"""Watches and cancels a GstEcallJob, and runs the Python example of a page."""
import re
import sys

import pytest
from gi.repository import Gio, GLib

from support import ROOT
from support.launch import run


def record(job, signal):
    """A list that gets the arguments of each emission."""
    emissions = []
    job.connect(signal, lambda _, *arguments: emissions.append(arguments))
    return emissions


def run_until_cancelled(job, cancellable):
    with pytest.raises(GLib.Error) as raised:
        job.run(cancellable)
    assert raised.value.matches(Gio.io_error_quark(), Gio.IOErrorEnum.CANCELLED)


def python(script, folder, **options):
    done = run(sys.executable, "-c", script, cwd=folder, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def run_example(page, folder, **options):
    script, = re.findall(r"^```python\n(.*?)^```", (ROOT / "docs" / page).read_text(), re.M | re.S)
    return python(script, folder, **options)
