# SPDX-License-Identifier: LGPL-2.1-or-later
"""The introspected library, started, and its errors as Python's."""
import contextlib
import os
from typing import Any, Iterator, Union

import gi

gi.require_version("Gst", "1.0")
gi.require_version("GstEcall", "1.0")
from gi.repository import Gio, GLib, Gst, GstEcall  # noqa: E402

__all__ = ["Error", "FilePath", "GLib", "Gio", "Gst", "GstEcall", "as_text", "own_errors",
           "version"]

FilePath = Union[str, "os.PathLike[str]"]

Gst.init(None)


class Error(ValueError):
    """Raised for a wrong setting, array or file. A bad recording gives an "invalid" result."""


@contextlib.contextmanager
def own_errors() -> Iterator[None]:
    try:
        yield
    except GLib.Error as error:
        raise Error(error.message) from None


def as_text(value: Any) -> str:
    """A property's value as gst-launch takes it."""
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    return str(value).lower() if isinstance(value, bool) else str(value)


def version() -> str:
    return str(GstEcall.version())
