from support.launch import tool


def test_help_gives_the_exit_status():
    done = tool("--help")
    assert done.returncode == 0 and "Exit status" in done.stdout


def test_an_unknown_command_is_named():
    done = tool("frobnicate")
    assert done.returncode == 2 and '"frobnicate"' in done.stderr
