"""Includes point down the list in docs/architecture.md."""
import collections
import re

import pytest

from support import ROOT

LAYERS = ["subprojects/inband", "gst/dsp", "gst/p1140", "gst/sim", *(
    f"gst/ecall/{part}" for part in
    "prelude.h util rig msd tables report meter stimulus bench plan call rtp sip capture "
    "recorded campaign postcrash listening".split()
)]


def includes(folder):
    """(file, header), both from the project's root where the header is ours."""
    top = ROOT / folder
    for path in [top] if top.is_file() else top.rglob("*.[ch]"):
        if path == ROOT / "gst/ecall/msd/truth.h":  # It only keeps an earlier path working.
            continue
        for mark, name in re.findall(r'^#include ([<"])(.*)[>"]', path.read_text(), re.M):
            near = (path.parent / name).resolve()
            yield str(path.relative_to(ROOT)), (
                str(near.relative_to(ROOT)) if mark == '"' and near.exists() else name)


@pytest.mark.parametrize("layer", LAYERS)
def test_no_include_points_up(layer):
    above = (*LAYERS[LAYERS.index(layer) + 1:], "plugins/", "pipelines/", "gst/ecall/ecall.h")
    if not layer.startswith("gst/ecall"):
        above += ("gst/gst", "gst/audio", "gst/base", "gst/app")
    found = list(includes(layer))
    assert found and not [pair for pair in found if pair[1].startswith(above)]


def test_the_tool_uses_the_public_headers_alone():
    ours = {header for _, header in includes("pipelines/tool")
            if header.startswith(("gst/", "plugins/", "inband")) and header != "gst/gst.h"}
    assert ours == {"gst/ecall/ecall.h", "gst/ecall/campaign/campaign.h",
                    "gst/ecall/campaign/ims.h"}


def test_no_two_types_have_one_name():
    homes = collections.defaultdict(set)
    for folder in "gst", "plugins", "pipelines/tool":
        for path in (ROOT / folder).rglob("*.[ch]"):
            for name in re.findall(r"^} ([A-Z]\w+);", path.read_text(), re.M):
                homes[name].add(path.name)
    assert len(homes) > 100 and {name: at for name, at in homes.items() if len(at) > 1} == {}
