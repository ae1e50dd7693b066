"""A rig's hooks, prompts for programs, and calls that drop."""
import json
import os
import re
import signal
import subprocess

import numpy as np
import pytest
import soundfile

from support.jobs import record
from support.launch import tool
from support.live import started, wait_for
from support.report import library, read_report
from support.runs import LIVE_RIG, SIM_RIG, figures, refusal, run_plan, warnings, write
from support.sim import PLAYED, simulate

QUIET = "record=cabin-mic\nmeter=idlenoise test=room\nclause=6.10.1\nduration-s=5.5\n"
PLAN = (f"[still]\n{QUIET}[moving]\n{QUIET}moving-from-s=0.5\n[loud]\n{QUIET}repeat=volumes\n"
        f"[seated]\n{QUIET}repeat=seats\n")
HOOKS = ("before-test", "after-test", "set-seat", "set-volume", "set-echo-path", "redial")
LOGGER = ('echo "$ECALL_HOOK|$ECALL_TEST|$ECALL_CLAUSE|$ECALL_SEAT|$ECALL_VOLUME|$ECALL_ECHO_PATH|'
          '$ECALL_ATTEMPT|$ECALL_VERDICT|$1" >> log')


def bench(folder, rig, script=LOGGER, hooks=HOOKS, more=""):
    write(folder / "hook", f"#!/bin/sh\n{script}\n").chmod(0o755)
    lines = "".join(f"{name}=hook '$HOME; a b'\n" for name in hooks)
    return write(folder / "bench.rig", f"{rig}\n[hooks]\n{lines}{more}")


def calls(folder):
    return [line.split("|") for line in (folder / "log").read_text().splitlines()]


def is_running(pid):
    try:
        with open(f"/proc/{pid}/stat") as status:
            return status.read().rpartition(")")[2].split()[0] != "Z"
    except FileNotFoundError:
        return False


def test_hooks_arrange_the_bench_and_frame_each_test(tmp_path):
    rig = bench(tmp_path, SIM_RIG.replace("[rig]", "[rig]\nseats=driver, rear-left"))
    run_plan(tmp_path / "out", "--plan", write(tmp_path / "a.plan", PLAN), rig=rig)
    log = calls(tmp_path)
    setting = {"set-seat": 3, "set-volume": 4, "set-echo-path": 5}
    assert [call[setting[call[0]]] if call[0] in setting else call[1]
            for call in log if call[0] != "after-test"] == [
        "steady", "driver", "nominal", "still", "moving", "moving", "steady", "-12 dB",
        "loud_-12db", "+6 dB", "loud_+6db", "rear-left", "nominal", "seated_rear-left"]
    assert log[4] == ["after-test", "still", "6.10.1", "driver", "nominal", "steady", "1", "pass",
                      "$HOME; a b"]


def test_a_moving_path_is_stopped_at_the_end(tmp_path):
    rig = bench(tmp_path, SIM_RIG, hooks=["set-echo-path"])
    run_plan(tmp_path / "out", "--plan", write(tmp_path / "a.plan", PLAN), "--only", "moving",
             rig=rig)
    assert [call[5] for call in calls(tmp_path)] == ["moving", "steady"]


def test_a_person_is_asked_only_for_what_no_hook_sets(tmp_path):
    rig = bench(tmp_path, LIVE_RIG, hooks=["set-volume"])
    done = tool("run", "--rig", rig, "--plan", write(tmp_path / "a.plan", PLAN),
                "--progress", "json", "--only", "loud_max,seated_co-driver",
                "--out", tmp_path / "out", input="\n")
    prompt, = (event for event in map(json.loads, done.stdout.splitlines())
               if event["event"] == "prompt")
    assert (prompt["code"], prompt["text"]) == ("arrange", "Put the head on the co-driver seat.")
    assert prompt["fields"] == {"seat": "co-driver", "volume": "nominal", "echo-path": "steady",
                                "test": "seated_co-driver", "clause": "6.10.1"}
    assert [call[4] for call in calls(tmp_path)] == ["max", "nominal"]
    report = read_report(tmp_path / "out/report.json")
    assert report["verdict"] == "pass" and len(report["results"]) == 2
    assert "unconfirmed-condition" not in set.union(*map(warnings, report["results"]))


def test_a_program_gets_the_prompts_code(tmp_path):
    GstEcall = library()[1]
    runner = GstEcall.Runner.new(GstEcall.Rig.new_from_file(str(write(tmp_path / "a", LIVE_RIG))))
    runner.set_properties(out_dir=str(tmp_path), only=["loud_max"],
                          plan_location=str(write(tmp_path / "a.plan", PLAN)))
    seen = []

    def on_prompt(*_):
        seen.append(runner.get_prompt())
        runner.answer(GstEcall.Answer.SKIP)
    runner.connect("prompt", on_prompt)
    runner.run(None)
    assert [(topic.get_name(), topic["volume"]) for topic in seen] == [("arrange", "max")]
    assert runner.get_prompt() is None


@pytest.mark.parametrize("hook, script, message", [
    ("after-test", "echo 'the simulator is off' >&2; exit 3",
     "after-test failed with exit status 3.*the simulator is off"),
    ("after-test", "kill -KILL $$", "was ended by signal 9"),
    ("after-test", "echo waiting; sleep 600 & echo $! > child; wait", "within 1.5 s.*waiting")])
def test_a_bad_hook_stops_the_run_with_its_message(tmp_path, hook, script, message):
    rig = bench(tmp_path, SIM_RIG, script, [hook], "timeout-s=1.5")
    assert re.search(message, refusal("run", "--rig", rig, "--only", "8.2", "--out", tmp_path))
    report = read_report(tmp_path / "report.json")
    assert report["verdict"] == "invalid" and re.search(message, report["errors"][0]["message"])
    assert list(figures(report)) == [("8.2.2", "send", None)]
    for child in tmp_path.glob("child"):
        wait_for(lambda: not is_running(int(child.read_text())), "the hook's child to end")


def test_ctrl_c_ends_a_hook(tmp_path):
    rig = bench(tmp_path, SIM_RIG, "echo $$ > pid.new; mv pid.new pid; sleep 600", ["set-seat"],
                "timeout-s=900")
    with started(["gst-ecall", "run", "--rig", rig, "--only", "8.2", "--out", tmp_path],
                 stdout=subprocess.DEVNULL) as process:
        wait_for((tmp_path / "pid").exists, "the hook")
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 2
    assert not is_running(int((tmp_path / "pid").read_text()))


def test_what_a_hook_starts_may_outlive_it(tmp_path):
    rig = bench(tmp_path, SIM_RIG, "sleep 600 & echo $! > child", ["set-seat"])
    run_plan(tmp_path, "--only", "8.2.2", rig=rig)
    child = int((tmp_path / "child").read_text())
    assert is_running(child)
    os.kill(child, signal.SIGKILL)


@pytest.mark.parametrize("line, message", [
    ("redial=./none", '"./none" is missing or not executable'),
    ("redial=hook 'open", "every quote closed"),
    ("set-sat=hook", "Its keys are before-test"),
    ("timeout-s=0", "expected seconds above 0")])
def test_wrong_hook_is_found_before_any_test(tmp_path, line, message):
    rig = bench(tmp_path, SIM_RIG, hooks=["before-test"], more=line)
    assert message in refusal("run", "--rig", rig, "--only", "8.2", "--out", tmp_path)
    assert not (tmp_path / "log").exists()


def test_hooks_of_a_stored_rig_never_run(tmp_path):
    rig = bench(tmp_path, SIM_RIG)
    run_plan(tmp_path, "--only", "8.2.2", rig=rig)
    (tmp_path / "log").unlink()
    (tmp_path / "elsewhere").mkdir()
    (tmp_path / "elsewhere/link.rig").symlink_to(tmp_path / "run.rig")
    assert tool("analyse", tmp_path).returncode == 0
    for stored in tmp_path / "run.rig", tmp_path / "elsewhere/link.rig":
        done = tool("run", "--rig", stored, "--only", "8.2.2", "--out", tmp_path / "other")
        assert done.returncode == 0 and "its hooks do not run" in done.stderr
    assert not (tmp_path / "log").exists()


@pytest.fixture(scope="module")
def heard(tmp_path_factory):
    """What a bench captures of a test: in a call that is up, that drops, and that was down."""
    folder = tmp_path_factory.mktemp("heard")
    assert tool("stimuli", "--only", "8.2.2,8.7.1", "--out", folder).returncode == 0
    for test, state, drop_s in ("idle-noise", "up", -1), ("idle-noise", "down", 2.5), (
            "delay", "up", -1), ("delay", "down", 0):
        played, rate = soundfile.read(folder / f"stimuli/send-{test}.wav")
        channels = simulate(f"drop-s={drop_s}", **dict(zip(PLAYED, played.T))).values()
        soundfile.write(folder / f"send-{test}.{state}.wav", np.column_stack(list(channels)), rate,
                        "FLOAT")
    return folder


def replaying(folder):
    """A rig whose captures are the file heard.wav."""
    return SIM_RIG.replace("device=ivssim", f"device=fakesink async=false filesrc "
                           f"location={folder}/heard.wav ! wavparse")


@pytest.mark.parametrize("test, value", [("send-idle-noise", -78), ("send-delay", 70)])
def test_a_dropped_call_is_redialled(heard, tmp_path, test, value):
    (tmp_path / "heard.wav").symlink_to(heard / f"{test}.down.wav")
    rig = bench(tmp_path, replaying(tmp_path), LOGGER + "\n[ $ECALL_HOOK != redial ] || "
                f"ln -sf {heard}/{test}.up.wav heard.wav", ["after-test", "set-volume", "redial"])
    done = tool("run", "--rig", rig, "--only", test, "--out", tmp_path, "--progress", "json")
    assert [(call[0], call[7]) for call in calls(tmp_path)] == [
        ("set-volume", ""), ("after-test", "invalid"), ("redial", ""), ("set-volume", ""),
        ("after-test", "pass" if value < 0 else "info")]
    assert [(event["test"], event["attempt"]) for event in map(json.loads, done.stdout.splitlines())
            if event["event"] == "retry"] == [(test, 2)]
    assert "attempt 2" in done.stderr
    result, = read_report(tmp_path / "report.json")["results"]
    assert result["value"] == pytest.approx(value, abs=0.3) and "repeated" in warnings(result)


def test_a_call_that_stays_down_is_invalid_until_a_resumed_run(heard, tmp_path):
    (tmp_path / "heard.wav").symlink_to(heard / "send-idle-noise.down.wav")
    rig = bench(tmp_path, replaying(tmp_path), hooks=["redial"])
    result, = run_plan(tmp_path, "--only", "8.7.1", rig=rig, status=1)["results"]
    assert result["details"]["invalid-code"] == "call-down" and len(calls(tmp_path)) == 2
    (tmp_path / "heard.wav").unlink()
    (tmp_path / "heard.wav").symlink_to(heard / "send-idle-noise.up.wav")
    assert run_plan(tmp_path, "--only", "8.7.1", "--resume", rig=rig)["verdict"] == "pass"


@pytest.mark.long
def test_broken_captures_do_not_use_up_the_redials(heard, tmp_path):
    for attempt, state in enumerate(["up", "up", "down", "up"], 1):
        samples, rate = soundfile.read(heard / f"send-idle-noise.{state}.wav")
        rest = np.tile(samples[-rate // 10:], (30, 1))
        samples = np.r_[rest[:rate // 4], samples, rest]
        samples[2 * rate:2 * rate + 4800 * (attempt < 3)] = 0
        soundfile.write(tmp_path / f"{attempt}.wav", samples, rate, "FLOAT")
    live = SIM_RIG.replace("scale-db=0", "scale-db=30", 1).replace(
        "device=ivssim", "playback=fakesink sync=true\nmax-stall-ms=9000\n"
        f"capture=filesrc location={tmp_path}/heard.wav ! wavparse ! clocksync")
    rig = bench(tmp_path, live, LOGGER + "\nln -sf ${ECALL_ATTEMPT:-1}.wav heard.wav",
                ["before-test", "redial"])
    report = run_plan(tmp_path, "--only", "8.7.1", "--prompts", "assume", rig=rig)
    assert [call[6] or call[0] for call in calls(tmp_path)] == ["1", "2", "3", "redial", "4"]
    assert report["results"][0]["verdict"] == "pass"


def test_a_redial_repeats_a_test_and_its_baseline(tmp_path):
    GstEcall = library()[1]
    rig = GstEcall.Rig.new_from_file(str(bench(tmp_path, SIM_RIG, hooks=["before-test", "redial"])))
    runner = GstEcall.Runner.new(rig)
    runner.set_properties(out_dir=str(tmp_path), only=["8.9.1"], sim="drop-s=12")
    retries = record(runner, "retry")
    runner.run(None)
    assert [call[6] or call[0] for call in calls(tmp_path)] == [
        "1", "1", "redial", "2", "2", "redial", "3", "3"]
    assert [attempt for _, attempt, _ in retries] == [2, 3]


def test_a_failure_is_not_repeated(tmp_path):
    rig = bench(tmp_path, SIM_RIG, hooks=["redial"])
    run_plan(tmp_path, "--only", "8.7.1", "--sim", "send-noise-dbm0=-55", rig=rig, status=1)
    assert not (tmp_path / "log").exists()
