"""MSDs for tests, and an encoder written apart from the product's."""

# EN 15722:2020 A.3
EXAMPLE_HEX = "0324101A01C614A2873C52ABA870010010089AF166285C59A4C86408FE29C16C01054010F010"
EXAMPLE = {
    "version": 3, "message-id": 1, "automatic-activation": True, "test-call": False,
    "position-trusted": True, "vehicle-type": "M1", "vin": "ECALLEXAMPLE02020",
    "propulsion": ["gasoline", "electric"], "timestamp": 1579992331, "latitude-mas": 187996428,
    "longitude-mas": 18859320, "direction": 45, "recent-location-1": [0, 10],
    "recent-location-2": [0, 30], "occupants": 2,
}
VEHICLE_TYPES = "M1 M2 M3 N1 N2 N3 L1e L2e L3e L4e L5e L6e L7e O R S T G SA SB SC SD other".split()
FUELS = "gasoline diesel cng lpg electric hydrogen other".split()
VIN_ALPHABET = "0123456789ABCDEFGHJKLMNPRSTUVWXYZ"


def _bits(value, width=1):
    return format(value, f"0{width}b")


def _octets(data):
    length = _bits(len(data), 8) if len(data) < 128 else "10" + _bits(len(data), 14)
    return length + "".join(_bits(byte, 8) for byte in data)


def _pack(bits):
    bits += "0" * (-len(bits) % 8)
    return int(bits, 2).to_bytes(len(bits) // 8, "big")


def _oid(text):
    for number in map(int, text.split(".")):
        for shift in range(max(number.bit_length() - 1, 0) // 7 * 7, -1, -7):
            yield number >> shift & 127 | (128 if shift else 0)


def encode(fields):
    """The hexadecimal of these fields, whether or not they make sense."""
    version = fields["version"]
    recent = [fields.get(f"recent-location-{n}") for n in (1, 2)]
    bits = "0" + _bits("additional-data" in fields) + "0"
    if version < 3:
        bits += "".join(_bits(steps is not None) for steps in recent)
    bits += _bits("occupants" in fields) + _bits(fields["message-id"], 8)
    for flag in ("automatic-activation", "test-call", "position-trusted"):
        bits += _bits(fields[flag])
    bits += "0" + _bits(VEHICLE_TYPES.index(fields["vehicle-type"]), 5 if version == 3 else 4)
    bits += "".join(_bits(VIN_ALPHABET.index(letter), 6) for letter in fields["vin"]) + "0"
    bits += "".join(_bits(fuel in fields["propulsion"]) for fuel in FUELS[:6 + (version > 1)])
    bits += "1" * len(fields["propulsion"]) + _bits(fields["timestamp"], 32)
    bits += "".join(_bits(fields[key] + 2**31, 32) for key in ("latitude-mas", "longitude-mas"))
    bits += _bits(fields["direction"], 8)
    bits += "".join(_bits(step + 512, 10) for steps in recent for step in steps or ())
    if "occupants" in fields:
        bits += _bits(fields["occupants"], 8)
    if data := fields.get("additional-data"):
        bits += _octets(bytes(_oid(data["oid"]))) + _octets(bytes.fromhex(data["hex"]))
    if version > 1:
        bits = _octets(_pack(bits))
    return _pack(_bits(version, 8) + bits).hex().upper()
