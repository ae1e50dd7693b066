"""--limits: a customer's limits beside the standard's."""
import pytest

from support.launch import tool
from support.report import Page, csv_rows, delay, invalid, read_report, result, write_report
from support.runs import refusal, run_plan, warnings, write


def judge(tmp_path, limits, results, *outputs):
    """The exit status, the table and the JSON report."""
    done = tool("report", write_report(tmp_path / "in.json", results), "--out", tmp_path / "a.json",
                "--limits", write(tmp_path / "a.limits", limits),
                *(word for name in outputs for word in ("--out", tmp_path / name)))
    assert done.returncode < 2, done.stderr
    return done.returncode, done.stdout, read_report(tmp_path / "a.json")


def test_a_tighter_limit_fails_and_every_form_shows_both(tmp_path):
    status, table, report = judge(tmp_path, "[limits]\nname=Maker <A>\n[8.8.1]\nmin=52,5\n",
                                  [result(50)], "a.html", "a.csv", "a.xml")
    assert (status, report["verdict"]) == (1, "fail")
    assert [(check["min"], check["ok"], check.get("source"))
            for check in report["results"][0]["checks"]] == [(46, True, None),
                                                             (52.5, False, "Maker <A>")]
    for text in table, Page(tmp_path / "a.html").text, (tmp_path / "a.xml").read_text():
        assert "min 46" in text and "min 52.5" in text and "-2.50 dB" in text
    row, = csv_rows(tmp_path / "a.csv")
    assert (row["min"], row["customer-min"], row["verdict"]) == ("46", "52.5", "fail")


@pytest.mark.parametrize("value, verdict", [(44, "fail"), (46, "pass")])
def test_a_looser_limit_loosens_nothing(tmp_path, value, verdict):
    report = judge(tmp_path, "[8.8.1]\nmin=40\n", [result(value)])[2]
    assert report["verdict"] == verdict and warnings(report["results"][0]) == {"looser-limit"}


def test_the_round_trip_keeps_its_limit_when_it_is_read_again(tmp_path):
    delays = [delay("send", 70), delay("receive", 60)]
    assert judge(tmp_path, "[8.2.1]\nmax=130\n", delays)[0] == 0
    status, _, report = judge(tmp_path, "[8.2.1]\nmax=129\n", delays)
    again = tool("report", tmp_path / "a.json", "--limits", tmp_path / "a.limits",
                 "--out", tmp_path / "b.json")
    assert (status, again.returncode, tool("report", tmp_path / "a.json").returncode) == (1, 1, 1)
    assert read_report(tmp_path / "b.json") == report


def test_a_condition_and_a_check_narrow_a_section(tmp_path):
    seats = [result(50, condition=f"{seat} seat, repeat 1") for seat in ("driver", "co-driver")]
    for entry in seats:
        entry["checks"].append({"name": "Peak", "value": 4.0, "unit": "dB", "max": 10.0,
                                "binding": True, "ok": True})
    report = judge(tmp_path, "[8.8.1: a]\ncondition=Driver seat\ncheck=peak\nmax=3\n"
                             "[8.8.1: b]\nmin=49\n", seats)[2]
    assert [entry["verdict"] for entry in report["results"]] == ["fail", "pass"]


@pytest.mark.parametrize("entry", [
    result(50, verdict="info", withheld="No calibration."),
    result(50, verdict="info", checks=[], doubt="No calibration."),
    result(50, warnings=[{"code": "noise-limited", "message": "Noise sets this figure."}])])
def test_a_doubtful_figure_neither_passes_nor_fails(tmp_path, entry):
    for minimum in (55,) if entry["warnings"] else (48, 55):
        assert "\nINCOMPLETE: " in judge(tmp_path, f"[8.8.1]\nmin={minimum}\n", [entry])[1]


@pytest.mark.parametrize("section", ["[8.81]", "[8.8]", "[8.8.1: a]\ncondition=loud",
                                     "[8.8.1: a]\ncheck=Los"])
def test_a_section_that_matches_nothing_is_missing(tmp_path, section):
    _, table, report = judge(tmp_path, f"[8.8.1]\nmin=47\n{section}\nmin=60\n", [result(50)])
    assert "\nINCOMPLETE: " in table and len(report["missing"]) == 1


def test_an_invalid_result_stays_so(tmp_path):
    report = judge(tmp_path, "[8.8.1]\nmin=47\n", [invalid()])[2]
    assert (report["verdict"], report["missing"]) == ("invalid", [])


@pytest.mark.parametrize("text, cause", [
    ("[8.8.1]\nminimum=50\n", "line 2: minimum=50: there is no such key"),
    ("[8.8.1]\nmin=50 dB\n", "expected a number"), ("[8.8.1]\n", "needs min= or max="),
    ("[8.8.1]\nmin=5\nmax=4\n", "Swap them"), ("[limits]\nmin=50\n", "only name="),
    ("# nothing\n", "no limit"), ("[9.8.1]\nmin=50\n", "names a clause of this report")])
def test_a_slip_is_refused(tmp_path, text, cause):
    assert cause in refusal("report", write_report(tmp_path / "in.json", [result()]),
                            "--limits", write(tmp_path / "a.limits", text))


def test_a_run_refuses_an_unknown_clause_before_it_plays(tmp_path):
    assert "[8.32] names no test" in refusal(
        "run", "--rig", "sim", "--out", tmp_path / "run",
        "--limits", write(tmp_path / "a.limits", "[8.32]\nmax=12\n"))
    assert not (tmp_path / "run").exists()


def test_a_folder_keeps_its_limits_until_others_are_given(tmp_path):
    """The simulated car's send delay is 70 ms. The other sections are left out by --only."""
    tight = write(tmp_path / "tight.limits", "[8.2.2]\nmax=60\n[8.3.2]\nmax=12\n[8.2.1]\nmax=99\n")
    run = tmp_path / "run"
    assert run_plan(run, "--only", "8.2.2", "--limits", tight, status=1)["missing"] == []
    tight.unlink()
    assert tool("analyse", run).returncode == 1
    run_plan(run, "--only", "8.2.2", "--resume", status=1)
    wide = write(tmp_path / "wide.limits", "[8.2.2]\nmax=80\n")
    assert tool("analyse", run, run, "--limits", wide).returncode == 0
    assert read_report(run / "report.json")["verdict"] == "pass"


@pytest.mark.unsanitized
def test_from_python(tmp_path):
    import gstecall
    limits = write(tmp_path / "a.limits", "[8.2.2]\nmax=60\n")
    report = gstecall.run(out=tmp_path / "run", only="8.2.2", repeat=2)
    assert (report.verdict, len(report)) == ("info", 2)
    assert report[0].uncertainty.unstated == ["system-delay-ms"]
    report.apply_limits(limits)
    check, = report[0].checks
    assert (report.verdict, check.source) == ("fail", "Customer")
    assert check.margin == pytest.approx(-10, abs=0.1)

    loaded = gstecall.load(tmp_path / "run")
    loaded.apply_limits(limits)
    loaded.save(tmp_path / "a.html")
    assert [tag for tag, _ in Page(tmp_path / "a.html").tags].count("audio") == 2
    assert gstecall.analyse(tmp_path / "run", limits=limits).verdict == "fail"
    with pytest.raises(gstecall.Error, match="1 to 20"):
        gstecall.run(repeat=0)
