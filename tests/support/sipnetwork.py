"""A packet network between our IVS and our PSAP, on the loopback: it delays and loses their RTP."""
import asyncio
import itertools
import re

from support import sip


class Port(asyncio.DatagramProtocol):
    @classmethod
    async def open(cls, receiver):
        port = cls()
        port.datagram_received = receiver
        port.transport, _ = await asyncio.get_running_loop().create_datagram_endpoint(
            lambda: port, ("127.0.0.1", 0))
        port.address = port.transport.get_extra_info("sockname")
        return port


async def relay(psap_address, delays_ms, meanwhile):
    """Each line of a profile is a packet's delay, or -1. The directions are half of it apart."""
    loop, ends, media = asyncio.get_running_loop(), {True: psap_address}, {}
    delays = {side: itertools.islice(itertools.cycle(delays_ms), side * len(delays_ms) // 2, None)
              for side in (False, True)}

    def on_rtp(data, source):
        from_psap = source == media.get(True)
        if (delay_ms := next(delays[from_psap])) >= 0 and (not from_psap) in media:
            loop.call_later(delay_ms / 1000, rtp.transport.sendto, data, media[not from_psap])

    def on_sip(data, source):
        ends[from_psap := source == psap_address] = source
        if found := re.search(rb"m=audio (\d{5})", data):
            media[from_psap] = "127.0.0.1", int(found[1])
            data = data.replace(found[0], b"m=audio %05d" % rtp.address[1])
        signalling.transport.sendto(data, ends[not from_psap])

    rtp, signalling = await Port.open(on_rtp), await Port.open(on_sip)
    return await asyncio.to_thread(meanwhile, signalling.address)


def fall_back(folder, delays_ms, *options):
    """The PSAP's report of a call that it does not acknowledge."""
    def call(address):
        with sip.ivs(folder / "ivs", address, "--transport", "udp", *options) as end:
            end.finish(timeout=120)

    with sip.psap(folder / "psap", "--ack", "none", "--set", "idle-s=0.5", *options) as end:
        asyncio.run(relay(end.address, delays_ms, call))
        return end.finish()


def profile(shared, number, first=0):
    lines = (shared / f"network/dly_error_profile_{number}.dat").read_text().split()
    return [int(line) for line in lines[first:] + lines[:first]]
