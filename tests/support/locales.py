"""A locale with a decimal comma, compiled once into the build folder."""
import os
import tempfile

from support import BUILD
from support.launch import run


def german():
    """The environment variables that select it."""
    name, folder = "de_DE.UTF-8", BUILD / "locales"
    if not (folder / name).exists():
        folder.mkdir(exist_ok=True)
        made = tempfile.mkdtemp(dir=folder)
        run("localedef", "-i", "de_DE", "-f", "UTF-8", made, env={"LD_PRELOAD": ""}, check=True)
        try:
            os.rename(made, folder / name)
        except OSError:
            pass  # Another test process was quicker.
    environment = {"LOCPATH": str(folder), "LC_ALL": name}
    assert run("locale", "decimal_point", env=environment).stdout == ",\n"
    return environment
