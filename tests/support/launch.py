"""Runs gst-launch and gst-ecall as a user does."""
import ctypes
import os
import subprocess

from support import BUILD, SANITIZED


def run(*command, timeout=300, env=None, **options):
    """Runs a program and returns how it ended. A crash or a sanitizer's finding fails the test."""
    environment = {**os.environ, **(env or {})}
    if SANITIZED and command[0] in ("gst-launch-1.0", "gst-ecall"):
        environment["ASAN_OPTIONS"] = "detect_leaks=1:exitcode=99"
    if "input" not in options:
        options.setdefault("stdin", subprocess.DEVNULL)
    done = subprocess.run([str(word) for word in command], capture_output=True, text=True,
                          timeout=timeout, env=environment, **options)
    assert done.returncode >= 0 and done.returncode != 99, done.stdout + done.stderr
    return done


def launch(description, **options):
    """gst-launch-1.0 -q on a pipeline whose words are separated by blanks."""
    return run("gst-launch-1.0", "-q", "--no-fault", *description.split(), **options)


def tool(*arguments, **options):
    return run("gst-ecall", *arguments, **options)


def gstreamer():
    """GStreamer in this process, initialised."""
    import gi
    gi.require_version("Gst", "1.0")
    from gi.repository import Gst
    ctypes.CDLL(str(BUILD / "gst/ecall/libgstecall-1.0.so.0"))
    Gst.init(None)
    return Gst
