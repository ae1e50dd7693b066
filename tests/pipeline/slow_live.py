"""The whole narrowband plan, live and unattended. It is too long for CI; name this file to run it:

    nice -n -10 tests/run.sh -s tests/pipeline/slow_live.py
"""
import contextlib
import json
import socket
import subprocess
import time

from support.live import RIG, pipewire, started
from support.report import read_report
from support.runs import figures, run_plan, warnings, write

HOOKS = ("before-test", "after-test", "set-seat", "set-volume", "set-echo-path", "redial")
DROPPED = "coupling-loss_nominal"
# A hook hands its variables to the Lab, and waits until that has acted.
HOOK = """#!/usr/bin/python3
import json, os, socket, sys
with socket.socket(socket.AF_UNIX) as lab:
    lab.connect(sys.argv[1])
    lab.sendall(json.dumps({k: v for k, v in os.environ.items() if k[:6] == "ECALL_"}).encode())
    lab.shutdown(socket.SHUT_WR)
    sys.exit(lab.recv(2) != b"ok")
"""


class Lab:
    """Does to the simulated car what a lab's scripts would do to a real one."""

    def __init__(self, server, running_car):
        self.server, self.running_car = server, running_car
        self.car, self.calls = {}, []
        running_car.enter_context(server.car())

    def act(self, told):
        hook, before = told["ECALL_HOOK"], dict(self.car)
        if hook == "set-seat":
            self.car["seat"] = told["ECALL_SEAT"]
        elif hook == "set-volume":
            self.car["volume-db"] = told["ECALL_VOLUME"].replace("nominal", "0").split()[0]
        elif hook == "set-echo-path":
            self.car["moving-path"] = told["ECALL_ECHO_PATH"] == "moving"
        elif hook == "redial":
            self.car.pop("drop-s", None)
        elif hook == "before-test" and told["ECALL_TEST"] == DROPPED and (
                (hook, DROPPED) not in self.calls):
            self.car["drop-s"] = 15
        self.calls.append((hook, told["ECALL_TEST"]))
        if self.car != before:
            print(hook, self.car, flush=True)
            self.running_car.close()
            self.running_car.enter_context(self.server.car(
                *(f"{name}={value}" for name, value in self.car.items())))

    def serve(self, listener, process):
        listener.settimeout(1)
        while process.poll() is None:
            with contextlib.suppress(TimeoutError), listener.accept()[0] as hook:
                self.act(json.load(hook.makefile()))
                hook.sendall(b"ok")


def with_long_buffers(rig):
    return rig.replace("buffer-time=500000", "buffer-time=1500000").replace(
        "max-stall-ms=450", "max-stall-ms=1200").replace("latency-ms=1500", "latency-ms=3000")


def test_whole_plan_unattended_on_pipewire(tmp_path):
    start_s = time.monotonic()
    with (pipewire(quantum=4096) as server, contextlib.ExitStack() as running_car,
          socket.socket(socket.AF_UNIX) as listener):
        address = f"{server.env['HOME']}/lab"
        listener.bind(address)
        listener.listen()
        write(tmp_path / "hook.py", HOOK).chmod(0o755)
        rig = write(tmp_path / "hooked.rig", with_long_buffers(RIG.read_text()) + "[hooks]\n"
                    + "".join(f"{hook}=hook.py {address}\n" for hook in HOOKS))
        server.env["BUFFER_US"] = "1500000"
        lab = Lab(server, running_car)
        with started(["gst-ecall", "run", "--rig", rig, "--out", tmp_path / "live"], env=server.env,
                     stdin=subprocess.DEVNULL) as process:
            lab.serve(listener, process)
    print(f"{time.monotonic() - start_s:.0f} s, {len(lab.calls)} calls of hooks")

    live, offline = read_report(tmp_path / "live/report.json"), run_plan(tmp_path / "offline")
    repeated = [(result["clause"], result.get("condition")) for result in live["results"]
                if "repeated" in warnings(result)]
    print(len(live["results"]), "results; repeated:", repeated)
    differences = {key: figures(live)[key] - value for key, value in figures(offline).items()}
    for key, difference in differences.items():
        print(f"{difference:+8.3f}", *key)

    assert process.returncode == 0 and live["verdict"] == offline["verdict"]
    assert [(result["clause"], result["verdict"]) for result in live["results"]] == [
        (result["clause"], result["verdict"]) for result in offline["results"]]
    assert [test for hook, test in lab.calls if hook == "redial"] == [DROPPED]
    assert ("8.8.1", "volume nominal") in repeated
    # Seats and volumes differ by 0.5 dB and more, so these show that the hooks took effect.
    assert all(abs(difference) < 0.2 for key, difference in differences.items()
               if key[0] in ("8.3.2", "8.3.3", "8.8.1"))
