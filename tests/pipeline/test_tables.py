"""gst-ecall tables."""
import re

import numpy as np
import pytest

from support import modem
from support.launch import tool

TABLES = modem.random_tables(5)
PAYLOAD = np.random.default_rng(6).bytes(140)
CRC = [int(n in modem.CRC_EXPONENTS) for n in range(29)]
OPTIONAL = {
    "crcPolynomial": CRC,
    "m4smp_ulPulse": modem.base_waveform(16, 3),
    "m8smp_ulPulse": modem.base_waveform(32, 5),
    "dlPcmData": [modem.codeword(digits) for digits in modem.CODEWORDS.values()],
    "wakeupSin500": modem.sync_frame(500)[:16],
    "wakeupSin800": modem.sync_frame(800)[:10],
    "syncFrame": modem.sync_frame()[480:],
}
TEXT = modem.rom_text({**TABLES, **OPTIONAL})


@pytest.fixture
def env(tmp_path):
    return {"XDG_DATA_HOME": str(tmp_path / "data")}


@pytest.fixture
def import_rom(tmp_path, env):
    def run(content):
        (tmp_path / "rom.c").write_bytes(content if isinstance(content,
                                                               bytes) else content.encode())
        return tool("tables", "import", tmp_path / "rom.c", env=env)
    return run


def receive(tmp_path, env):
    line = modem.write_wav(tmp_path / "in.wav",
                           modem.burst(modem.channel_bits(PAYLOAD, TABLES)[:2]))
    return modem.Run(tmp_path, f"filesrc location={line} ! wavparse ! ecallmodem ! ecallreport",
                     env=env)


def test_imported_tables_are_used_until_they_are_removed(tmp_path, env, import_rom):
    assert import_rom(TEXT).stdout.count("\n") == 1
    (tmp_path / "rom.c").unlink()
    run = receive(tmp_path, env)
    assert run.payload == PAYLOAD and "stand-in-tables" not in modem.warning_codes(run.result)
    assert "stand-in" not in tool("tables", "show", env=env).stdout

    assert "stand-in" in tool("tables", "remove", env=env).stdout
    assert receive(tmp_path, env).result["verdict"] == "invalid"


def numbers(change):
    return re.sub(r"(?<= )-?\d+(?=[, ])", lambda found: change(int(found[0])), TEXT)


FORMS = {
    "crlf": TEXT.replace(", ", ",\r\n"),
    "comments": "/* scramblingSeq[] = { 1 }; */ // \"\n" + TEXT.replace(", ",
                                                                        ", /* 7, } */ // 8,\n"),
    "hexadecimal": numbers(lambda n: f"0x{n & 0xffff:04X}"),
    "signs, casts and suffixes": numbers(lambda n: f"(Int16) ({n:+}L)"),
    "prefixes": TEXT.replace("Int16 ", "Int16 ecall_") + "int ecall_deinterleaverSeq[] = { 1 };",
    "declarations": "#define N \\\n (4 * M)\nextern int redVerIndex[8][N];\n" + TEXT.replace(" }",
                                                                                             ", }"),
    "dead code": f"#if 0\n#ifdef X\n#endif\nint scramblingSeq[] = {{ 1 }};\n#else\n{TEXT}#endif\n",
    "flat": modem.rom_text({name: np.ravel(values) for name, values in TABLES.items()}),
    "crc reversed": modem.rom_text({**TABLES, "crcPolynomial": CRC[::-1]}),
    "latin-1": ("/* \u00a9 */\n" + TEXT).encode("latin-1"),
    "utf-8 with a mark": ("/* \u00a9 */\n" + TEXT).encode("utf-8-sig"),
    "utf-16": TEXT.encode("utf-16"),
}


@pytest.mark.parametrize("form", FORMS)
def test_the_file_is_read_liberally(tmp_path, env, import_rom, form):
    done = import_rom(FORMS[form])

    assert done.returncode == 0 and "differs" not in done.stdout, done.stderr
    assert receive(tmp_path, env).payload == PAYLOAD


def with_value(name, index, value):
    values = np.array({**TABLES, **OPTIONAL}[name])
    values.flat[index] = value
    return modem.rom_text({**TABLES, name: values})


ROWS = list(TABLES["redVerIndex"])
DAMAGED = {
    "scramblingSeq has 1147 values": modem.rom_text({**TABLES, "scramblingSeq": [0] * 1147}),
    "scramblingSeq has 1149 values": modem.rom_text({**TABLES, "scramblingSeq": [0] * 1149}),
    "scramblingSeq[9] is not 0 or 1": with_value("scramblingSeq", 9, 2),
    "scramblingSeq is defined a second time": TEXT + with_value("scramblingSeq", 9, 2),
    "scramblingSeq has braces": "int scramblingSeq[] = " + "{" * 100000,
    "interleaverSeq[1147] repeats": with_value("interleaverSeq", 1147, TABLES["interleaverSeq"][0]),
    "interleaverSeq[0] is not 0 to 1147": with_value("interleaverSeq", 0, -1),
    "line 2: interleaverSeq has \"65541\"": with_value("interleaverSeq", 0, 65541),
    "line 2: interleaverSeq has \"x\"": TEXT.replace("interleaverSeq[N] = {",
                                                     "interleaverSeq[N] = { x"),
    "no array interleaverSeq": TEXT.replace("interleaverSeq", "deinterleaverSeq"),
    "redVerIndex[11039] is not 0 to 3455": with_value("redVerIndex", -1, 3456),
    "redVerIndex is cut off": TEXT[:20000],
    "redVerIndex has a row of 1379": TEXT.replace(modem.c_initialiser(ROWS[0]),
                                                  modem.c_initialiser(ROWS[0][1:])),
    "crcPolynomial differs": with_value("crcPolynomial", 1, 1),
    "m4smp_ulPulse holds a waveform": modem.rom_text({**TABLES, "m4smp_ulPulse": [0] * 16}),
    "dlPcmData has 480 values": modem.rom_text({**TABLES, "dlPcmData": [1] * 480}),
    "no array scramblingSeq": "",
    "ZIP archive": b"PK\3\4\0\0",
}


@pytest.mark.parametrize("words", DAMAGED)
def test_a_damaged_file_is_refused_and_changes_nothing(tmp_path, import_rom, words):
    stored = tmp_path / "data/gst-ecall/ecall_rom.c"
    stored.parent.mkdir(parents=True)
    stored.write_text(TEXT)
    done = import_rom(DAMAGED[words])

    assert done.returncode == 2 and words in done.stderr
    assert stored.read_text() == TEXT


@pytest.mark.parametrize("name", [name for name in OPTIONAL if name != "crcPolynomial"])
def test_every_difference_is_told(import_rom, name):
    done = import_rom(with_value(name, 5, 123))

    assert done.returncode == 0 and done.stdout.count("differs") == 1
    assert f"{name} differs in 1 of {np.size(OPTIONAL[name])} values" in done.stdout
    assert "first at index 5 (123," in done.stdout


@pytest.mark.parametrize("leading_zeros", [0, 2])
def test_the_files_waveforms_are_used(tmp_path, leading_zeros):
    pulse = -modem.base_waveform(16, leading_zeros)
    codewords = np.roll(OPTIONAL["dlPcmData"], 50, axis=1)
    rom = modem.write_rom(tmp_path / "rom.c",
                          {**TABLES, "m4smp_ulPulse": pulse, "dlPcmData": codewords})
    ivs, psap = f"msd={PAYLOAD.hex()} tables-location={rom}", f"tables-location={rom}"
    line = f"tee name=u ! queue ! filesink location={tmp_path}/up.raw u. ! queue ! gsmenc ! gsmdec"
    run = modem.closed_loop(tmp_path, ivs, psap, line)
    sent = np.fromfile(tmp_path / "up.raw", np.int16)
    symbols = modem.channel_bits(PAYLOAD, TABLES)[0].reshape(-1, 3)[:150] @ [4, 2, 1]

    assert run.payload == PAYLOAD and run.result["details"]["bursts"] == 1
    assert np.array_equal(sent[np.flatnonzero(sent)[0] + 2239:][:2400],
                          modem.modulate(symbols, pulse, 8))
    assert np.array_equal(modem.play(tmp_path, psap, modem.silence(1)).output[2560:3040],
                          codewords[0])
