"""What the tests share. Importing it points GStreamer, Python and PATH at the build."""
import os
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("ECALL_BUILD", ROOT / "build"))
SHARED = ROOT.parent / "shared"
SANITIZED = "libasan" in os.environ.get("LD_PRELOAD", "")

sys.path.insert(0, str(ROOT / "gst/python"))
os.environ.update(
    PYTHONPATH=str(ROOT / "gst/python"),
    G_DEBUG="fatal-warnings",
    GST_PLUGIN_PATH=str(BUILD / "plugins"),
    GST_REGISTRY=str(BUILD / "registry.bin"),
    GI_TYPELIB_PATH=os.pathsep.join(str(BUILD / "gst/ecall" / folder)
                                    for folder in ("", "introspection", "campaign")),
    LD_LIBRARY_PATH=os.pathsep.join(str(BUILD / "gst" / folder)
                                    for folder in ("ecall", "ecall/campaign")),
    XDG_DATA_HOME=str(BUILD / "test-results/data"),
    OPENBLAS_NUM_THREADS="1",
    PATH=f"{BUILD / 'pipelines/tool'}{os.pathsep}{os.environ['PATH']}",
)
