"""Other people's modems in a campaign. Scripted ones give times that are known to the frame."""
from pathlib import Path

import numpy as np
import pytest

from support import modem
from support.campaign import MSD, PIPE_MODEM, results, row, scripted, table, warnings
from support.launch import launch, tool

DELIVER = f"msd {MSD}"


@pytest.fixture
def call(tmp_path):
    """Makes the calls of a table, and gives the results by test."""
    def run(*arguments, ivs=None, psap=None, runs="pull", rows=row(), status=0):
        (tmp_path / "table.txt").write_text(rows)
        commands = [*(["--ivs-command", ivs] if ivs else []),
                    *(["--psap-command", psap] if psap else [])]
        done = tool("campaign", "--config", tmp_path / "table.txt", "--out", tmp_path, "--runs",
                    runs, *commands, *arguments, cwd=tmp_path)
        assert done.returncode == status, done.stdout + done.stderr
        return results(tmp_path)
    return run


def confirming(tmp_path, call):
    """The HLACK value that the campaign gives the PSAP for this row."""
    call(psap="sh -c 'echo $ECALL_HLACK $ECALL_MSD > told'", status=1)
    return int((tmp_path / "told").read_text())


def test_example_program_does_as_the_built_in_modem(call):
    rows = row(1, "FR_AMR 5.9", "ci=4", "ci=4")
    inside = call(rows=rows, runs="pull,push")
    for ends in (["ivs"], ["psap"], ["ivs", "psap"]):
        outside = call(rows=rows, runs="pull,push", **dict.fromkeys(ends, PIPE_MODEM))
        assert {test: result["value"] for test, result in outside.items()} == {
            test: result["value"] for test, result in inside.items()}


@pytest.mark.parametrize("psap", [None, PIPE_MODEM], ids=["own", "program"])
def test_acks_delay_the_hlack_by_their_length(call, psap):
    without = call(psap=psap)
    with_four = call("--acks", "4", psap=psap)
    assert with_four["figure-of-merit"]["value"] == without["figure-of-merit"]["value"]
    assert with_four["ivs-pull-rtt"]["value"] - without["ivs-pull-rtt"]["value"] == pytest.approx(
        4 * 0.4)


def test_the_five_times(tmp_path, call):
    hlack = confirming(tmp_path, call)
    found = call(ivs=scripted("8=start", "10=sound", f"150=hlack {hlack}"),
                 psap=scripted("40=sound", f"109={DELIVER}"), runs="pull,push")
    frames = {"figure-of-merit": 100, "psap-pull-rtt": 70, "ivs-pull-rtt": 143,
              "psap-push-rtt": 110, "ivs-push-rtt": 151}
    assert {test: found[test]["value"] for test in frames} == pytest.approx(
        {test: count * 0.02 for test, count in frames.items()})
    assert table(tmp_path / "results.txt")[0][12:] == ["2.00", "S", MSD]


@pytest.mark.parametrize("ivs, answer, missed", [
    (["0=sound"], 103, 0), (["0=sound"], 104, 1), (["0=sound", "99=quiet"], 120, 0),
    (["9=sound"], 0, 1)], ids=["fifth", "sixth", "after-the-last", "unasked"])
def test_sends_are_counted(call, ivs, answer, missed):
    # The uplink takes 724 samples, so the sixth SEND begins to arrive in frame 104.
    found = call(ivs=scripted(*ivs), psap=scripted(f"{answer}=sound", f"130={DELIVER}"),
                 runs="push", status=1)
    assert found["push"]["value"] == missed
    assert found["ivs-push-rtt"]["verdict"] == "invalid"


@pytest.mark.parametrize("frame, wrong, missed", [(182, 0, 0), (183, 0, 1), (100, 1, 1), (9, 0, 1)],
                         ids=["in-time", "late", "wrong", "before-the-msd"])
def test_hlack_must_be_right_and_in_time(tmp_path, call, frame, wrong, missed):
    hlack = confirming(tmp_path, call) ^ wrong
    found = call(ivs=scripted("0=start", "0=sound", f"{frame}=hlack {hlack}"),
                 psap=scripted("0=sound", f"50={DELIVER}"), status=missed)
    assert found["hlack"]["value"] == missed


def play(tmp_path, *messages):
    modem.messages(*messages).astype("<i2").tofile(tmp_path / "line.raw")
    return "play line.raw"


@pytest.mark.parametrize("acks, hlacks, heard_after, missed", [
    (4, 5, 5, 0), (9, 5, 5, 0), (0, 8, 5, 0), (0, 8, 6, 1), (4, 8, 6, 1), (4, 2, None, 1)])
def test_hlacks_are_counted_on_the_line(tmp_path, call, acks, hlacks, heard_after, missed):
    hlack = confirming(tmp_path, call)
    line = play(tmp_path, *["start"] * 3, *["ack"] * acks, *[hlack] * hlacks)
    # A message lasts 20 frames, and takes 6 to reach the IVS.
    heard = [f"{20 * (3 + acks + heard_after) + 6}=hlack {hlack}"] if heard_after else []
    found = call("--acks", 4 * (acks == 0), ivs=scripted("0=start", "0=sound", *heard),
                 psap=scripted(f"0={line}", f"55={DELIVER}"), status=missed)
    assert found["hlack"]["value"] == missed
    assert ("few-hlacks" in warnings(found["hlack"])) == (hlacks < 5)


def test_a_psap_that_always_sends_four_acks_passes(call):
    assert call(psap=f"env ECALL_ACKS=4 {PIPE_MODEM}", runs="pull,push")["hlack"]["value"] == 0


def test_the_downlink_noise_is_10_db_below_a_message(tmp_path, call):
    call(ivs=f'bash -c "exec {scripted("200=die")} < <(tee heard)"', psap=scripted(), runs="noise",
         status=1)
    launch("audiotestsrc wave=silence num-buffers=32 samplesperbuffer=1000 ! ecallchannel "
           f"direction=downlink codec=gsm-fr noise-rms={modem.message('start').std() / 10**0.5} "
           f"! filesink location={tmp_path}/expected")
    heard, expected = (np.fromfile(tmp_path / name, np.int16)[2000:].std()
                       for name in ("heard", "expected"))
    assert 20 * np.log10(heard / expected) == pytest.approx(0, abs=0.3)


@pytest.mark.parametrize("first", [[], [f"20={DELIVER}"]], ids=["alone", "after-the-right-one"])
def test_wrong_msd_fails(tmp_path, call, first):
    wrong = MSD[:-1] + "a"
    found = call(ivs=scripted("0=sound"), psap=scripted(*first, f"30=msd {wrong}"), status=1)
    assert table(tmp_path / "results.txt")[0][12:] == ["200.00", "F", wrong]
    assert found["crc"]["verdict"] == found["failures"]["verdict"] == "fail"


@pytest.mark.parametrize("program, words", [
    (scripted("5=die"), "status 3"), ("sh -c 'kill -KILL $$'", "signal 9"),
    (scripted("5=msd 00"), "not an event"), (scripted("5=" + "x" * 5000), "4096 bytes")],
    ids=["dies", "is-killed", "babbles", "floods"])
def test_broken_program_fails_its_trial(call, program, words):
    found = call(psap=program, status=1)
    assert words in warnings(found["failures"])["modem-fault"]


def test_hung_program_fails_one_trial_and_is_ended(tmp_path, call):
    (tmp_path / "ivs.sh").write_text(
        f"case $ECALL_MSD in ff*) sleep 600 & echo $! > pid; wait;; esac; exec '{PIPE_MODEM}'\n")
    found = call("--timeout-s", "3", ivs="sh ivs.sh", rows=row(1, msd="ff" * 140) + row(2),
                 status=1)
    assert [line[13] for line in table(tmp_path / "results.txt")] == ["F", "S"]
    assert "no frame within 3 s" in warnings(found["failures"])["modem-fault"]
    state = Path("/proc", (tmp_path / "pid").read_text().strip(), "stat")
    assert not state.exists() or " Z " in state.read_text()
    assert (tmp_path / "journal.txt").read_text() == ""


@pytest.mark.parametrize("run, factor", [
    ("gain-12", 0.25), ("gain-6", 0.5), ("gain+6", 2), ("gain+12", 4), ("noise", None)])
def test_what_the_psap_hears_in_each_run(tmp_path, call, run, factor):
    def heard(name):
        call(psap=f"sh -c 'tee heard | {PIPE_MODEM}'", runs=name)
        return np.fromfile(tmp_path / "heard", np.int16).astype(float)

    if factor is None:
        assert heard(run)[160:4000].std() == pytest.approx(1181, rel=0.04)
    else:
        plain, scaled = heard("pull")[:16000], heard(run)[:16000]
        assert np.abs(plain).max() > 10000
        assert scaled == pytest.approx(np.clip(plain * factor, -32768, 32767), abs=0.5)


@pytest.mark.parametrize("script, verdict", [
    ([], "info"), (["20=nack"], "fail"), (["20=sound"], "fail"), (["20=die"], "invalid")])
def test_tones(tmp_path, call, script, verdict):
    (8000 * np.sin(np.arange(8000) * 0.3)).astype("<i2").tofile(tmp_path / "tones.raw")
    found = call("--tones", "tones.raw", ivs=scripted(*script), runs="tones",
                 status=int(verdict != "info"))
    assert found["tones"]["verdict"] == verdict
    assert verdict != "fail" or found["tones"]["details"]["first-detection-s"] == 0.4
