"""An install of this build. tests/install/check.sh tries the slower ways."""
import pytest

from support import BUILD, ROOT
from support.launch import run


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
