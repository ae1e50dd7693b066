"""What the plugins declare, and what they log."""
import re

import pytest

from support import BUILD
from support.launch import launch, run

MSD = "0324101A01C614A2873C52ABA870010010089AF166285C59A4C86408FE29C16C01054010F010"
GPL_LIBRARIES = "libfftw|libosmo"


def loaded_by(path):
    return run("ldd", path).stdout


@pytest.mark.parametrize("name", ["measure", "modem", "sim", "channel", "capture", "device"])
def test_the_licence_follows_from_what_is_loaded(name):
    path = BUILD / f"plugins/libgstecall{name}.so"
    declared = re.search(r"License +(\S+)", run("gst-inspect-1.0", path).stdout)[1]
    assert declared == ("GPL" if re.search(GPL_LIBRARIES, loaded_by(path)) else "LGPL")


@pytest.mark.parametrize("path", ["gst/ecall/libgstecall-1.0.so", "plugins/libgstecallmeasure.so"])
def test_measuring_loads_no_codec_and_no_radio_model(path):
    assert not re.search(r"libgsm\.|amr|libosmo|libspeexdsp|libpcap|libsofia",
                         loaded_by(BUILD / path))


@pytest.mark.parametrize("pipeline, categories", [
    ("p1140src signal=css num-buffers=1 ! audioconvert "
     "mix-matrix=<<(float)1>,<(float)0>,<(float)0>> ! ivssim ! fakesink",
     "p1140src stimulus ivssim"),
    (f"ecallloopsrc ! ecallmodem role=ivs msd={MSD} ! ecallchannel codec=none "
     "! ecallmodem role=psap ! tee name=t ! ecallloopsink t. ! queue ! ecallreport stop-after=1",
     "loopsrc loopsink modem channel call msd tables report"),
], ids=["car", "call"])
def test_gst_debug_shows_each_part(pipeline, categories):
    log = launch(pipeline, env={"GST_DEBUG": "ecall*:5", "GST_DEBUG_NO_COLOR": "1"}).stderr
    assert set(categories.split()) <= set(re.findall(r"(?:INFO|DEBUG) +ecall(\w+) ", log))
