"""A live bench without hardware: a private sound server, and the simulated car behind it."""
import contextlib
import os
import subprocess
import tempfile
import time
from pathlib import Path

from support import ROOT

RIG = ROOT / "pipelines/rigs/pulseaudio.rig"

# PipeWire and its PulseAudio service in one process. It has no module that looks for hardware.
PIPEWIRE_CONF = """
context.properties = { core.daemon = true, core.name = pipewire-0, support.dbus = false,
  default.clock.quantum = QUANTUM, default.clock.min-quantum = QUANTUM,
  default.clock.max-quantum = QUANTUM }
context.spa-libs = { audio.convert.* = audioconvert/libspa-audioconvert,
  support.* = support/libspa-support }
context.modules = [ MODULES ]
context.objects = [ { factory = spa-node-factory, args = { factory.name = support.node.driver,
  node.name = Dummy-Driver, node.group = pipewire.dummy, priority.driver = 20000 } } ]
pulse.properties = { server.address = [ "unix:SOCKET" ] }
"""
# WirePlumber with its stock policy, which is what links streams and moves them.
WIREPLUMBER_CONF = """
context.properties = { wireplumber.script-engine = lua-scripting, support.dbus = false }
context.spa-libs = { audio.convert.* = audioconvert/libspa-audioconvert,
  support.* = support/libspa-support }
context.modules = [ MODULES ]
wireplumber.components = [ { name = libwireplumber-module-lua-scripting, type = module }
  { name = libwireplumber-module-metadata, type = module }
  { name = libwireplumber-module-default-nodes, type = module }
  { name = policy.lua, type = config/lua } ]
"""
CLIENT_MODULES = "protocol-native client-node client-device adapter metadata session-manager"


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

    def ask(self, *command):
        """What one of the server's own tools prints."""
        return subprocess.run([str(word) for word in command], env=self.env, text=True,
                              capture_output=True, check=True, timeout=60).stdout

    def streams(self, kind):
        """The lines of `pactl list short` for "sink-inputs" or "source-outputs"."""
        return self.ask("pactl", "list", "short", kind).splitlines()

    def add_sink(self, name, positions):
        """Makes a device with these channel positions, and returns its module's number."""
        module = self.ask("pactl", "load-module", "module-null-sink", f"sink_name={name}",
                          "format=float32le", "rate=48000", "norewinds=1",
                          f"channels={len(positions)}", f"channel_map={','.join(positions)}")
        wait_for(lambda: f"\t{name}\t" in self.ask("pactl", "list", "short", "sinks"), name)
        return module.strip()

    def hears_sound(self):
        with started(["parec", "--device=ecall-heard.monitor", "--format=float32le",
                      "--latency-msec=20"], env=self.env, stdout=subprocess.PIPE) as recorder:
            return any(recorder.stdout.read(4096))

    @contextlib.contextmanager
    def car(self, *properties):
        wait_for(lambda: not self.streams("sink-inputs"), "the last car to go")
        script = ROOT / "pipelines/examples/car-behind-pulseaudio.sh"
        with started(urgent([script, *properties]), env=self.env) as process:
            wait_for(lambda: self.streams("sink-inputs"), "the car")
            wait_for(self.hears_sound, "the car's first sound")
            yield process


@contextlib.contextmanager
def private_home():
    """An environment whose sound servers are in a folder of its own, and that folder."""
    # Not pytest's folder: a socket's path has room for about 100 bytes.
    with tempfile.TemporaryDirectory() as home:
        yield {**os.environ, "HOME": home, "XDG_RUNTIME_DIR": home, "PIPEWIRE_RUNTIME_DIR": home,
               "PULSE_SERVER": f"unix:{home}/socket", "DBUS_SESSION_BUS_ADDRESS": "disabled:",
               "DBUS_SYSTEM_BUS_ADDRESS": "disabled:"}, Path(home)


def urgent(command):
    """Ahead of the machine's other work, where that is allowed. A late sound server loses audio."""
    return ["nice", "-n", "-10", *command] if os.geteuid() == 0 else command


def daemon(command, env):
    return started(urgent(command), env={**env, "LD_PRELOAD": "", "G_DEBUG": ""},
                   stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)


@contextlib.contextmanager
def pulseaudio():
    with private_home() as (env, home):
        command = ["pulseaudio", "-n", "--daemonize=no", "--exit-idle-time=-1", "--use-pid-file=no",
                   "--disable-shm=yes", "--realtime=no", "--high-priority=no",
                   "-L", f"module-native-protocol-unix socket={home}/socket auth-anonymous=1"]
        with daemon(command, env) as process:
            wait_for((home / "socket").exists, "PulseAudio")
            yield Server(process, env)


def with_modules(conf, names):
    return conf.replace("MODULES", " ".join(
        f"{{ name = libpipewire-module-{name} }}" for name in names.split()))


@contextlib.contextmanager
def pipewire(quantum=2048):
    """`quantum` is the frames of one cycle. PipeWire loses a cycle for which it comes too late."""
    with private_home() as (env, home):
        modules = f"{CLIENT_MODULES} spa-node-factory link-factory access protocol-pulse"
        (home / "pipewire.conf").write_text(with_modules(PIPEWIRE_CONF, modules).replace(
            "QUANTUM", str(quantum)).replace("SOCKET", f"{home}/socket"))
        (home / "policy.conf").write_text(with_modules(WIREPLUMBER_CONF, CLIENT_MODULES))
        with daemon(["pipewire", "-c", home / "pipewire.conf"], env) as process:
            wait_for(lambda: (home / "socket").exists() and (home / "pipewire-0").exists(),
                     "PipeWire")
            with daemon(["wireplumber", "-c", home / "policy.conf"], env):
                server = Server(process, env)
                wait_for(lambda: '"default"' in server.ask("pw-cli", "ls", "Metadata"),
                         "WirePlumber")
                yield server


@contextlib.contextmanager
def jack():
    """JACK on its dummy driver. In synchronous mode it waits for a client that is late."""
    with private_home() as (env, home):
        env.update(JACK_NO_AUDIO_RESERVATION="1", JACK_DEFAULT_SERVER=home.name,
                   JACK_NO_START_SERVER="1")
        with daemon(["jackd", "-n", home.name, "-r", "-S", "-t", "5000", "-d", "dummy", "-r",
                     "48000", "-p", "2048"], env) as process:
            try:
                server = Server(process, env)
                wait_for(lambda: "not" not in server.ask("jack_wait", "-c"), "JACK")
                yield server
            finally:
                # Killed, it would keep one of the machine's eight places for a server.
                process.terminate()
                process.wait(60)
                for path in Path("/dev/shm").glob(f"jack*_{home.name}_*"):
                    path.unlink()
