"""A live bench without hardware: a private PulseAudio, and the simulated car behind it."""
import contextlib
import os
import subprocess
import tempfile
import time

from support import ROOT

RIG = ROOT / "pipelines/rigs/pulseaudio.rig"


def wait_for(condition, what, timeout_s=60):
    deadline = time.monotonic() + timeout_s
    while not condition():
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.05)


@contextlib.contextmanager
def started(command, **options):
    """A process that is killed at the end of the block, if it still runs."""
    with subprocess.Popen([str(word) for word in command], **options) as process:
        try:
            yield process
        finally:
            process.kill()


class Server:
    """`env` points a program at this server alone."""

    def __init__(self, process, env):
        self.process, self.env = process, env

    def streams(self, kind):
        """The lines of `pactl list short` for "sink-inputs" or "source-outputs"."""
        return subprocess.run(["pactl", "list", "short", kind], env=self.env, text=True,
                              capture_output=True, check=True).stdout.splitlines()

    def hears_sound(self):
        with started(["parec", "--device=ecall-heard.monitor", "--format=float32le",
                      "--latency-msec=20"], env=self.env, stdout=subprocess.PIPE) as recorder:
            return any(recorder.stdout.read(4096))

    @contextlib.contextmanager
    def car(self, *properties):
        wait_for(lambda: not self.streams("sink-inputs"), "the last car to go")
        script = ROOT / "pipelines/examples/car-behind-pulseaudio.sh"
        with started([script, *properties], env=self.env) as process:
            wait_for(lambda: self.streams("sink-inputs"), "the car")
            wait_for(self.hears_sound, "the car's first sound")
            yield process


@contextlib.contextmanager
def pulseaudio():
    # Not pytest's folder: a socket's path has room for about 100 bytes.
    with tempfile.TemporaryDirectory() as home:
        socket = f"{home}/socket"
        env = {**os.environ, "HOME": home, "XDG_RUNTIME_DIR": home,
               "PULSE_SERVER": f"unix:{socket}", "DBUS_SESSION_BUS_ADDRESS": "disabled:"}
        command = ["pulseaudio", "-n", "--daemonize=no", "--exit-idle-time=-1", "--use-pid-file=no",
                   "--disable-shm=yes", "--realtime=no", "--high-priority=no",
                   "-L", f"module-native-protocol-unix socket={socket} auth-anonymous=1"]
        with started(command, env={**env, "LD_PRELOAD": ""}, stderr=subprocess.DEVNULL) as process:
            wait_for(lambda: os.path.exists(socket), "PulseAudio")
            yield Server(process, env)
