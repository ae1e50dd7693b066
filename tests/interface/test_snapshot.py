"""Nothing public is removed or changed. Additions pass; refresh.py puts them under protection."""
import pytest

from support import BUILD, snapshot
from support.launch import tool


@pytest.mark.unsanitized
@pytest.mark.parametrize("topic", snapshot.TOPICS)
def test_the_interface_keeps_its_promises(topic):
    promised = snapshot.stored(topic)
    assert promised
    broken = snapshot.broken(promised, set(snapshot.TOPICS[topic]()))
    assert not broken, "\n".join(["Users may rely on these. See docs/interface.md.", *broken])


def test_only_losses_count():
    promised = {"a pad sink", "a gain is gdouble, default 0", "a gain from -6 to 6"}
    assert not snapshot.broken(promised, promised | {"a pad src"})
    assert not snapshot.broken({"a gain from -6 to 6"}, {"a gain from -6 to 12"})
    assert snapshot.broken(promised, {"a gain is gdouble, default 1", "a gain from -5 to 12"}) == (
        sorted(promised))


@pytest.mark.unsanitized
def test_the_library_exports_only_its_own_names():
    names = snapshot.exported_names()
    assert names and not [name for name in names if not name.startswith("gst_ecall_")]


def test_every_command_has_an_example_and_is_in_the_manual_page():
    page = (BUILD / "docs/gst-ecall.1").read_text().replace("\\-", "-").replace("\\&", "")
    for command in snapshot.command_names():
        assert f"gst-ecall {command} " in tool(command, "--help").stdout.split("Examples:")[1]
        assert f".SS gst-ecall {command}" in page
    for line in snapshot.commands():
        flag = line.split()[1]
        assert flag in page or flag == "--help"
