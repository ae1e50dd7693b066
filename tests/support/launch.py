"""Runs gst-launch and gst-ecall as a user does."""
import ctypes
import os
import re
import subprocess

from support import BUILD, SANITIZED

QUARK_BLOCK_BYTES = 2048 * 8


def without_known_leaks(errors):
    """GLib drops its table of quarks each time that it outgrows it, by 2048 pointers. Indirect
    leaks are passed over, since wavparse has some on RF64."""
    own, _, report = re.sub("\n=+\n==\\d+==(?=ERROR: Leak)", "\0", errors).partition("\0")
    leaks = re.findall(r"Direct leak of (\d+) byte", report)
    assert all(int(size) % QUARK_BLOCK_BYTES == 0 for size in leaks), report
    return own


def environment_for(program, env=None):
    environment = dict(os.environ)
    if SANITIZED and program in ("gst-launch-1.0", "gst-ecall"):
        environment["ASAN_OPTIONS"] = "detect_leaks=1:exitcode=0"
    return {**environment, **(env or {})}


def vetted(done):
    """A crash or a sanitizer's finding fails the test."""
    done.stderr = without_known_leaks(done.stderr)
    assert done.returncode >= 0 and not re.search("Sanitizer|runtime error", done.stderr), (
        done.stdout + done.stderr)
    return done


def run(*command, timeout=300, env=None, **options):
    """Runs a program and returns how it ended."""
    if "input" not in options:
        options.setdefault("stdin", subprocess.DEVNULL)
    return vetted(subprocess.run([str(word) for word in command], capture_output=True, text=True,
                                 timeout=timeout, env=environment_for(command[0], env), **options))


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
