"""Senders that read the tables another way, "tables keep" and "tables verify".

The test sequences are made here, from support.modem. 3GPP's own have not been seen."""
import json

import numpy as np
import pytest

from support import modem
from support.campaign import row, scripted
from support.launch import tool
from support.modem import messages, silence, warning_codes

TABLES = modem.random_tables(11)
PAYLOAD = modem.an_msd(12)
READINGS = ["forward msb-first", "inverse msb-first", "forward lsb-first", "inverse lsb-first"]


def bits_of(payload, reading):
    return modem.channel_bits(modem.reverse_bits(payload) if "lsb" in reading else payload,
                              modem.inverse_tables(TABLES) if "inverse" in reading else TABLES)


class User:
    """Someone who has imported TABLES."""

    def __init__(self, folder):
        self.folder, self.env = folder, {"XDG_DATA_HOME": str(folder / "data")}
        assert self.tables("import", modem.write_rom(folder / "rom.c", TABLES)).returncode == 0

    def tables(self, *arguments):
        return tool("tables", *arguments, env=self.env)

    def play(self, properties, line, before="identity"):
        return modem.play(self.folder, properties, line, before=before, env=self.env)

    def campaign(self, reading):
        """One call from an IVS program that reads the tables so."""
        line = np.r_[silence(1.3), modem.burst(bits_of(PAYLOAD, reading)[:2])]
        line.astype("<i2").tofile(self.folder / "up.raw")
        (self.folder / "table.txt").write_text(row(msd=PAYLOAD.hex()))
        return tool("campaign", "--config", "table.txt", "--out", "c", "--runs", "gain-6",
                    "--ivs-command", scripted("0=play up.raw"), env=self.env, cwd=self.folder)

    def verify(self):
        done = self.tables("verify", self.folder / "sequences", "--out", self.folder / "out")
        report = json.loads((self.folder / "out/report.json").read_text())
        return done, report, {result["condition"]: result for result in report["results"]}


@pytest.fixture
def user(tmp_path):
    return User(tmp_path)


@pytest.mark.parametrize("role, codec", [("monitor", "identity"), ("psap", "amrnbenc ! amrnbdec")])
@pytest.mark.parametrize("reading", READINGS)
def test_every_reading_gives_the_msd_and_is_named(user, role, codec, reading):
    run = user.play(f"role={role} confirm=valid expect-vin=ECALLEXAMPLE02020",
                    np.r_[modem.burst(bits_of(PAYLOAD, reading)[:3]), silence(3)], codec)
    details = run.result["details"]

    assert run.payload == PAYLOAD == bytes.fromhex(run.named("msd")[0]["msd-hex"])
    assert f"{details['interleaver']} {details['bit-order']}" == reading
    # Reversed bits may be the sender's fault.
    assert run.result["verdict"] == ("info" if "lsb" in reading else "pass")
    assert ("tables-reading" in warning_codes(run.result)) == (reading != READINGS[0])
    assert details["hlack"] == 0 if role == "psap" else details["remodulation"] == "identical"


def test_an_msd_whose_parity_fits_no_reading_is_delivered_but_does_not_pass(user):
    other = {**TABLES, "interleaverSeq": np.random.default_rng(1).permutation(1148)}
    run = user.play("", modem.burst(modem.channel_bits(PAYLOAD, other)[:2]))

    assert run.payload == PAYLOAD and run.result["details"]["interleaver"] == "neither"
    assert run.result["verdict"] == "info" and "parity" in run.result["withheld"]


@pytest.mark.parametrize("reading", READINGS)
def test_a_kept_reading_is_sent_and_expected(user, reading):
    user.tables("keep", "inverse", "lsb-first")
    for word in reading.split():
        assert user.tables("keep", word).returncode == 0
    sent = user.play(f"role=ivs msd={PAYLOAD.hex()}",
                     messages(*["start"] * 3, *["nack"] * 8)).output
    burst = modem.burst(bits_of(PAYLOAD, reading)[:2])
    heard = user.play("", burst)

    assert reading in user.tables("show").stdout
    assert burst.astype(np.int16).tobytes() in sent.tobytes()
    assert heard.result["verdict"] == "pass" and not heard.result["warnings"]


def test_a_sender_that_differs_from_the_kept_reading_does_not_pass(user):
    user.tables("keep", "forward", "msb-first")
    inverse, reverse = (modem.burst(bits_of(PAYLOAD, reading)[:2]) for reading in READINGS[1:3])

    assert user.play("", inverse).result["verdict"] == "info"
    assert "reverse order" in user.play("", reverse).result["withheld"]
    assert user.play("expect-vin=ECALLEXAMPLE02020", reverse).result["verdict"] == "fail"


@pytest.mark.parametrize("expectation, verdict", [("", "info"),
                                                  ("expect-vin=ECALLEXAMPLE02020", "fail")])
def test_with_the_stand_ins_reversed_bits_are_no_msd(tmp_path, expectation, verdict):
    run = modem.closed_loop(tmp_path, f"msd={modem.reverse_bits(PAYLOAD).hex()}", expectation)

    assert run.result["verdict"] == verdict and run.payload == modem.reverse_bits(PAYLOAD)


def test_our_ivs_does_not_fail_a_psap_while_the_reading_is_open(user):
    refusal = messages(*["start"] * 3, *["nack"] * 30)

    assert "tables verify" in user.play("role=ivs msd=00", refusal).result["reason"]
    user.tables("keep", "forward")
    assert user.play("role=ivs msd=00", refusal).result["verdict"] == "fail"


def test_a_campaign_stops_for_a_bit_order_that_is_open(user):
    done = user.campaign("lsb-first")
    assert done.returncode == 2 and "tables keep lsb-first" in done.stderr
    user.tables("keep", "lsb-first")
    assert user.campaign("lsb-first").returncode == 0
    user.tables("keep", "msb-first")
    assert user.campaign("lsb-first").returncode == 1


def test_a_campaign_fails_an_ivs_that_differs_from_the_kept_interleaver(user):
    assert user.campaign("inverse").returncode == 0
    user.tables("keep", "forward")
    done = user.campaign("inverse")

    assert done.returncode == 1 and "interleaver" in done.stdout


def test_a_stored_reading_keeps_its_meaning(user):
    with open(user.folder / "data/gst-ecall/ecall_rom.c", "a") as stored:
        stored.write("const short gstEcallReading[] = { 2, 1 };\n")

    assert "kept: inverse msb-first" in user.tables("show").stdout


@pytest.mark.parametrize("words", [["sideways"], ["forward", "inverse"], [""]])
def test_a_wrong_reading_is_refused(user, words):
    done = user.tables("keep", *words)

    assert done.returncode == 2 and "msb-first" in done.stderr
    assert "kept" not in user.tables("show").stdout


def test_a_reading_needs_imported_tables_and_goes_with_them(user):
    user.tables("keep", "inverse")
    (user.folder / "rom.c").write_text(modem.rom_text(TABLES), "utf-16")
    assert "kept" not in user.tables("import", user.folder / "rom.c").stdout
    assert "kept: inverse" in user.tables("keep", "inverse").stdout
    user.tables("remove")
    assert "tables import" in user.tables("keep", "inverse").stderr


@pytest.mark.parametrize("version, refused", [(0, True), (1, False), (6, True)])
def test_an_even_version_must_have_all_1148_bits(user, version, refused):
    versions = TABLES["redVerIndex"].copy()
    versions[version][np.isin(versions[version], [5, 1147])] = 2000
    rom = modem.write_rom(user.folder / "short.c", {**TABLES, "redVerIndex": versions})
    done = user.tables("import", rom)

    assert done.returncode == 2 * refused
    assert (f"lacks 2 of the 1148 bits of the MSD and its CRC in version {version}"
            in done.stderr) == refused
    # What was stored before this check still opens.
    (user.folder / "data/gst-ecall/ecall_rom.c").write_bytes(rom.read_bytes())
    assert user.play("", modem.burst(bits_of(PAYLOAD, "")[:2])).payload == PAYLOAD
    assert user.tables("show").returncode == 0


def write_sequences(folder, reading=READINGS[0], numbers=(1, 2), change=lambda name, line: line):
    """Sequence 2 restarts in robust mode. Each transmitter breaks off in the middle of a signal."""
    (folder / "sequences/pcm").mkdir(parents=True)
    payloads = [np.random.default_rng(number).bytes(140) for number in range(8)]
    (folder / "sequences/campaign_conformance_test.txt").write_text(
        "".join(row(index, msd=payload.hex()) for index, payload in enumerate(payloads, 1)))
    rng = np.random.default_rng(0)
    for number in numbers:
        bits = bits_of(payloads[number - 1], reading)
        bursts = modem.burst(bits[:2])[:20000]
        if number == 2:
            bursts = np.r_[bursts[:9600], np.zeros(87), modem.burst(bits[:2], True)[:25000]]
        for base in ("core", "corepush", "corehlack"):
            push = np.r_[messages("send", "send"), modem.message("send")[:2400 * (number - 1)]]
            up = np.r_[push if base == "corepush" else [], bursts, silence(0.2)]
            answer = ["ack"] * 4 + [9] * 5 if base == "corehlack" else ["ack"] * 5
            down = messages(*["start"] * 4, "nack", *answer)[:-1500]
            for name, line in (("ulin", up), ("dlin", down), ("ulout", up), ("dlout", down)):
                if name.endswith("out"):
                    line = np.r_[np.zeros(777), 0.5 * line] + rng.normal(0, 500, len(line) + 777)
                name = f"{base}_pcm{name}{number}.pcm"
                change(name, line.copy()).astype("<i2").tofile(folder / "sequences/pcm" / name)


def test_the_sequences_are_verified_and_the_reading_is_kept(user):
    write_sequences(user.folder, numbers=range(1, 9))
    done, report, results = user.verify()
    reading = results.pop("forward msb-first")

    assert done.returncode == 0 and "tables keep forward msb-first" in " ".join(done.stdout.split())
    assert len(results) == 96 and {result["verdict"] for result in results.values()} == {"pass"}
    assert sum(result["details"].get("bit-exact", 0) for result in results.values()) == 48
    assert reading["details"] == {"interleaver": "forward", "bit-order": "msb-first"}
    # The control sequences are not read.
    assert report["verdict"] == "info" and len(report["not-run"]) == 1
    assert user.tables("keep", "forward", "msb-first").returncode == 0


@pytest.mark.parametrize("reading", READINGS[1:])
def test_verify_finds_the_reading_and_passes_once_it_is_kept(user, reading):
    write_sequences(user.folder, reading, numbers=[1])
    done, _, results = user.verify()

    assert f"tables keep {reading}" in " ".join(done.stdout.split())
    assert results["core_pcmulin1.pcm"]["details"]["bit-exact"]
    assert results["core_pcmulin1.pcm"]["verdict"] == "info"

    user.tables("keep", *reading.split())
    assert {result["verdict"] for result in user.verify()[2].values()} == {"pass"}

    user.tables("keep", *READINGS[0].split())
    done, _, results = user.verify()
    assert done.returncode == 1 and results["core_pcmulin1.pcm"]["verdict"] == "fail"


def test_verify_finds_each_sample_that_differs(user):
    changes = {"core_pcmulin1.pcm": (19000, False), "core_pcmulin2.pcm": (9600 + 87 + 40, True),
               "corepush_pcmulin2.pcm": (6400 + 2000, False), "core_pcmdlin1.pcm": (3200 + 9, True),
               "corehlack_pcmdlin2.pcm": (11 * 3200 + 2100, False),
               "corehlack_pcmulin1.pcm": (21000, None)}

    def change(name, line):
        if name in changes:
            line[changes[name][0]] += 1
        return line

    write_sequences(user.folder, change=change)
    done, _, results = user.verify()

    assert done.returncode == 1
    assert {name for name, result in results.items() if result["verdict"] == "fail"} == set(changes)
    for name, (sample, in_tone) in changes.items():
        if in_tone is not None:
            assert results[name]["details"]["first-difference-sample"] == sample
            assert [check["value"] for check in results[name]["checks"]] == [in_tone, not in_tone]


def test_verify_fails_a_receiver_that_gets_nothing_and_refuses_other_files(user):
    faults = {"core_pcmulout1.pcm": "fail", "corehlack_pcmdlout1.pcm": "fail",
              "corepush_pcmulin1.pcm": "invalid"}
    write_sequences(user.folder, numbers=[1],
                    change=lambda name, line: line[:3000] if name in faults else line)
    _, report, results = user.verify()

    assert {name: result["verdict"] for name, result in results.items()
            if result["verdict"] in ("fail", "invalid")} == faults
    assert len(report["not-run"]) == 5


def test_without_the_campaign_file_the_uplink_does_not_pass(user):
    write_sequences(user.folder, "lsb-first", numbers=[1])
    (user.folder / "sequences/campaign_conformance_test.txt").unlink()
    results = user.verify()[2]

    assert [results[f"core_pcm{name}1.pcm"]["verdict"] for name in ("ulin", "ulout", "dlin")] == [
        "info", "info", "pass"]


def test_verify_needs_sequences_and_tables(user):
    for folder in (user.folder, user.folder / "absent"):
        done = user.tables("verify", folder)
        assert done.returncode == 2 and "TS 26.269" in done.stderr
    write_sequences(user.folder, numbers=[1])
    user.tables("remove")
    results = user.verify()[2]

    assert "tables import" in results["core_pcmulin1.pcm"]["reason"]
    assert results["core_pcmdlin1.pcm"]["verdict"] == "pass"
