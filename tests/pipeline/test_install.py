"""An install of this build. tests/install/check.sh tries the slower ways."""
import re

import pytest

from support import BUILD, ROOT
from support.launch import gstreamer, run


@pytest.mark.unsanitized
def test_an_installed_copy_works(tmp_path):
    log = run("meson", "install", "-C", BUILD, "--no-rebuild", "--destdir", tmp_path).stdout
    prefix = next(tmp_path.glob("**/bin/gst-ecall")).parents[1]
    exports = [line.replace("=/", f"={tmp_path}/") for line in log.splitlines()
               if line.startswith("  export ")]
    assert any("GST_PLUGIN_PATH" in line for line in exports)
    assert (prefix / "share/man/man1/gst-ecall.1").is_file()

    def in_a_bare_shell(script, *words):
        done = run("env", "-i", f"HOME={tmp_path}", "PATH=/usr/bin:/bin",
                   "bash", "-c", script, "-", *words, cwd=tmp_path)
        assert done.returncode == 0, done.stdout + done.stderr

    in_a_bare_shell('"$@" run --rig sim --only 8.2 --out bare', prefix / "bin/gst-ecall")
    in_a_bare_shell("\n".join([*exports, '"$@" --only 8.2']), ROOT / "tests/install/use.sh", prefix)


def test_the_debian_package_brings_what_the_examples_need():
    Gst = gstreamer()
    text = " ".join(path.read_text() for pattern in ["README.md", "docs/*.md", "pipelines/*/*.sh"]
                    for path in ROOT.glob(pattern))
    factories = map(Gst.ElementFactory.find, set(re.findall(r"! (\w+)", text)))
    files = {factory.get_plugin().get_filename() for factory in factories if factory}
    stock = [file for file in files if file and "ecall" not in file.rpartition("/")[2]]
    owners = run("dpkg", "--search", "/usr/share/pocketsphinx/test/data", *(
        "*/gstreamer-1.0/" + file.rpartition("/")[2] for file in stock)).stdout
    needed = {line.partition(":")[0] for line in owners.splitlines()} - {"libgstreamer1.0-0"}
    control = (ROOT / "debian/control").read_text()
    brought = re.search(r"Package: gst-ecall\n.*?Suggests", control, re.S)
    assert {"gstreamer1.0-plugins-ugly", "pocketsphinx-testdata"} <= needed
    assert needed <= set(re.findall(r"[\w.+-]+", brought[0]))
