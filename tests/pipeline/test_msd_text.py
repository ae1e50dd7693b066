"""An MSD as text, in the forms that other programs write."""
import base64
import json

import pytest

from support import msd
from support.launch import run, tool
from support.msd import EXAMPLE, EXAMPLE_HEX

# Its last rows read as hexadecimal and as JSON in a dump's characters, and its base64 has a "/".
DATA = bytes.fromhex(msd.encode({**EXAMPLE, "additional-data": {
    "oid": "1.2", "hex": "ff" * 6}})).ljust(48, b"\xff") + b"ab cd {[ 0123 ef" + b"de ad"
BASE64 = base64.b64encode(DATA).decode()


def read(*words):
    """The bytes that post-crash takes, with all that follows the MSD's end."""
    folder = words[0]
    done = tool("post-crash", "--out", folder, "--msd", *words[1:])
    assert done.returncode == 1, done.stderr
    results = json.loads((folder / "report.json").read_text())["results"]
    assert results[0]["verdict"] == "pass"
    return bytes.fromhex(results[0]["details"]["msd-hex"])


def rows(form):
    return "".join(form.format(at, DATA[at:at + 16].hex(" "), "".join(
        chr(byte) if 32 <= byte < 127 else "." for byte in DATA[at:at + 16])) + "\r\n"
        for at in range(0, len(DATA), 16))


@pytest.mark.parametrize("text", [
    f'"{DATA.hex()}"\n', f"'{DATA.hex()}'", f"“{DATA.hex(' ')}”,", f"'{DATA.hex().upper()}'H",
    f"'{DATA[:40].hex()}\n  {DATA[40:].hex()}'H\n", "{ " + ", ".join(map("0x{:02x}".format, DATA))
    + " };", BASE64, f'"{BASE64}"', base64.encodebytes(DATA).decode(),
    base64.urlsafe_b64encode(DATA).decode(), rows("{:04x}   {:47}   {}"), rows("{:04x}  {}"),
    rows("{:03}: {}"), rows("0x2000a0{:02x}:  {:47}  {}")], ids=lambda text: repr(text[:12]))
def test_each_form_in_a_file_and_as_an_argument(tmp_path, text):
    (tmp_path / "msd.txt").write_text(text)
    assert read(tmp_path, tmp_path / "msd.txt") == read(tmp_path, text) == DATA


@pytest.mark.parametrize("data", [DATA, bytes.fromhex(EXAMPLE_HEX).ljust(140, b"\0")],
                         ids=["odd", "padded"])
@pytest.mark.parametrize("program", ["od -Ax -tx1z", "od -tx1", "od -Ad -tx1", "od -x",
                                     "hexdump -C", "hexdump", "xxd", "xxd -g1", "xxd -u -g4 -c8"])
def test_dumps_of_other_programs(tmp_path, program, data):
    (tmp_path / "msd.bin").write_bytes(data)
    (tmp_path / "msd.txt").write_text(run(*program.split(), tmp_path / "msd.bin").stdout)
    assert read(tmp_path, tmp_path / "msd.txt") == data


def test_plain_rows_whose_first_bytes_happen_to_count_like_offsets(tmp_path):
    data = bytes.fromhex(EXAMPLE_HEX).ljust(40, b"\0") + bytes([3 + 39, 1])
    assert read(tmp_path, f"{data[:40].hex(' ')}\n{data[40:].hex(' ')}") == data


@pytest.mark.parametrize("text", [
    "no MSD was received\n", "ECALLEXAMPLE02020", f"MSD={EXAMPLE_HEX}", f'"{EXAMPLE_HEX}', "\n",
    "[3, 36, 16, 26]", EXAMPLE_HEX.replace("C", "G"), "Gerät antwortet nicht",
    rows("{:04x}  {}").replace("0020", "0030"), rows("{:04x}  {}").replace(" ff", "", 1)],
    ids=lambda text: repr(text[:12]))
def test_other_text_is_refused_and_fails_no_car(tmp_path, text):
    (tmp_path / "msd.txt").write_text(text)
    for command in (["msd", "decode"], ["post-crash", "--out", tmp_path, "--msd"]):
        done = tool(*command, tmp_path / "msd.txt")
        assert done.returncode == 2 and "msd.txt" in done.stderr


@pytest.mark.parametrize("content, version", [
    (b"\4" + DATA[1:], 4), (base64.b64encode(b"\4" + DATA[1:]), 4), (b"\xff" * 140, 255),
    (b"0000 0000\n0000 0000", 0), (b"00 " * 20, 0), (DATA[:20], 3)])
def test_bytes_that_are_no_msd_name_their_version(tmp_path, content, version):
    (tmp_path / "msd").write_bytes(content)
    done = tool("msd", "decode", tmp_path / "msd")
    assert done.returncode == 1 and f"version {version}\n" in done.stderr
