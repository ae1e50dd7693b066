"""gst-ecall msd, against published vectors and a second encoder."""
import json
import random

import pytest

from support import msd
from support.launch import tool
from support.msd import EXAMPLE, EXAMPLE_HEX

ABOUT_THE_VECTOR = {"name", "origin", "hex", "canonical-hex", "confirmed-by"}
ERA_GLONASS = {
    "severity": 321, "diagnostics": {"microphone": True, "battery-low": False},
    "crash": {"front": True, "rollover": False}, "coordinate-system": "PZ-90",
}
ERA_GLONASS_DATA = {"oid": "1.4.2", "hex": "79414040051140"}


def decode(*words):
    done = tool("msd", "decode", *words)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def encode(fields, *options):
    return tool("msd", "encode", "-", *options, input=json.dumps(fields))


def test_the_standards_example():
    assert msd.encode(EXAMPLE) == EXAMPLE_HEX
    assert decode(EXAMPLE_HEX) == {**EXAMPLE, "warnings": []}
    assert encode(EXAMPLE).stdout == EXAMPLE_HEX + "\n"


def test_every_vector(shared):
    vectors = json.loads((shared / "msd/vectors.json").read_text())
    assert len(vectors) >= 53
    for vector in vectors:
        if "error" in vector:
            done = tool("msd", "decode", vector["hex"])
            assert done.returncode != 0 and not done.stdout, vector["name"]
            assert f"({vector['error']})" in done.stderr, vector["name"]
            continue
        fields = decode(vector["hex"])
        assert ("era-glonass" in fields) == ("era-glonass" in vector["name"])
        fields.pop("era-glonass", None)
        assert fields == {key: vector[key] for key in vector.keys() - ABOUT_THE_VECTOR}
        assert encode(vector).stdout.strip() == vector.get("canonical-hex", ""), vector["name"]


def random_fields(draw):
    version = draw.randint(1, 3)
    fields = {
        "version": version, "message-id": draw.randint(1, 255),
        "vehicle-type": draw.choice(msd.VEHICLE_TYPES[:23 if version == 3 else 13]),
        "vin": "".join(draw.choices(msd.VIN_ALPHABET, k=17)),
        "propulsion": [fuel for fuel in msd.FUELS[:6 + (version > 1)] if draw.random() < 0.4],
        "timestamp": draw.getrandbits(32), "direction": draw.choice([*range(180), 255]),
        "latitude-mas": draw.randint(-324000000, 324000000),
        "longitude-mas": draw.randint(-648000000, 648000000),
    }
    for flag in ("automatic-activation", "test-call", "position-trusted"):
        fields[flag] = draw.random() < 0.5
    for key in ("recent-location-1", "recent-location-2"):
        if version == 3 or draw.random() < 0.5:
            fields[key] = [draw.randint(-512, 511), draw.randint(-512, 511)]
    if draw.random() < 0.5:
        fields["occupants"] = draw.randint(0, 255)
    if draw.random() < 0.7:
        data = bytes(draw.choice([0, draw.getrandbits(8)]) for _ in range(draw.randint(0, 80)))
        fields["additional-data"] = {
            "oid": f"9.{draw.getrandbits(draw.randint(1, 70))}", "hex": data.hex().upper()}
    return fields


def test_random_messages_agree_with_a_second_encoder():
    draw = random.Random(15722)
    for _ in range(25):
        fields = random_fields(draw)
        decoded = decode(msd.encode(fields).ljust(280, "0"))
        assert encode(decoded).stdout.strip() == msd.encode(fields)
        del decoded["warnings"]
        assert decoded == fields


@pytest.mark.parametrize("change, reason", [
    ({"vin": "ECALLEXAMPLI02020"}, 'character 12 of the VIN is "I"'),
    ({"vin": "ECALLEXAMPLE0202"}, "has 16 characters, but needs 17"),
    ({"vin": "ECALLEXAMPLE020200"}, "has 18 characters"),
    ({"vin": "ÉCALLEXAMPLE02020"}, "character 1 of the VIN"),
    ({"vin": None}, '"vin" is missing'),
    ({"ocupants": 2}, 'no field "ocupants"'),
    ({"occupants": 256}, "from 0 to 255"),
    ({"timestamp": -1}, '"timestamp" is -1'),
    ({"latitude-mas": 52.25}, "whole number"),
    ({"latitude-mas": 324000001}, "324000000"),
    ({"direction": 270}, '"direction" is 270'),
    ({"direction": 180}, "steps of 2 degrees"),
    ({"test-call": "no"}, "true or false"),
    ({"propulsion": ["petrol"]}, "one of gasoline, diesel"),
    ({"version": 2, "vehicle-type": "SC"}, "end at L7e"),
    ({"recent-location-2": None}, "version 3 needs"),
    ({"recent-location-1": [1]}, "two numbers"),
    ({"additional-data": {"oid": "1.", "hex": ""}}, "such as 1.4.2"),
    ({"additional-data": {"oid": "1", "hex": "00" * 99}}, "exceed 140 bytes"),
    ({"era-glonass": {"crash": {"roof": True}}}, 'no field "roof"'),
    ({"era-glonass": {"severity": 1}, "additional-data": ERA_GLONASS_DATA}, "they differ"),
])
def test_wrong_fields_are_refused_with_the_reason(change, reason):
    done = encode({**EXAMPLE, **change})
    assert (done.returncode, done.stdout) == (2, "")
    assert reason in done.stderr


@pytest.mark.parametrize("text, status, reason", [
    (EXAMPLE_HEX[:-1], 2, "half a byte"),
    (EXAMPLE_HEX.replace("A", "G", 1), 2, 'character 8, "G"'),
    (EXAMPLE_HEX.ljust(282, "0"), 2, "more than 140 bytes"),
    ("absent.bin", 2, "absent.bin"),
    (EXAMPLE_HEX[:30], 1, "(truncated)"),
    ("00" * 140, 1, "(unknown-version)"),
])
def test_wrong_bytes_are_refused_with_the_reason(text, status, reason):
    done = tool("msd", "decode", text)
    assert (done.returncode, done.stdout) == (status, "")
    assert reason in done.stderr


def test_hexadecimal_as_logs_show_it(tmp_path):
    data = bytes.fromhex(EXAMPLE_HEX)
    (tmp_path / "log.txt").write_text(data.hex(" ") + "\r\n", encoding="utf-16")
    for words in (data.hex(" ").split(), [data.hex(":")], ["0x" + EXAMPLE_HEX],
                  [", ".join(f"0x{byte:02x}" for byte in data)], [tmp_path / "log.txt"]):
        assert decode(*words) == {**EXAMPLE, "warnings": []}


def test_zero_bytes_survive_a_raw_file(tmp_path):
    fields = {**EXAMPLE, "additional-data": {"oid": "0", "hex": "00AB0000"}}
    raw = tmp_path / "msd.bin"
    assert encode(fields, "--pad", "--out", raw).returncode == 0
    assert raw.read_bytes() == bytes.fromhex(msd.encode(fields)).ljust(140, b"\0")
    assert decode(raw) == {**fields, "warnings": []}


def test_era_glonass_block_both_ways():
    expected = msd.encode({**EXAMPLE, "additional-data": ERA_GLONASS_DATA})
    assert encode({**EXAMPLE, "era-glonass": ERA_GLONASS}).stdout.strip() == expected
    assert decode(expected)["era-glonass"] == ERA_GLONASS
    assert encode(decode(expected)).stdout.strip() == expected


def test_a_faulty_message_decodes_with_warnings():
    fields = {**EXAMPLE, "message-id": 0, "timestamp": 0, "latitude-mas": -2**31, "direction": 200,
              "additional-data": {"oid": "1.4.2", "hex": "79"}}
    assert decode(msd.encode(fields)) == {**fields, "warnings": [
        "message-id-zero", "timestamp-unknown", "position-out-of-range", "direction-invalid",
        "era-glonass-unreadable"]}


def test_text_is_in_everyday_units():
    fields = {**EXAMPLE, "latitude-mas": -124200000, "longitude-mas": -210600000,
              "recent-location-1": [360, 0], "recent-location-2": [360, -180],
              "additional-data": ERA_GLONASS_DATA}
    lines = tool("msd", "decode", "--text", msd.encode(fields)).stdout.splitlines()
    assert {"Time: 2020-01-25T22:45:31Z", "Position: 34.500000 S, 58.500000 W, trusted",
            "Recent location 2: 34.480000 S, 58.505000 W", "Direction: 90 degrees",
            "Crash severity (ASI15): 3.21", "Faults: microphone"} <= set(lines)
