import io
import json
import multiprocessing
import os
import pickle
import resource
import shutil
from pathlib import Path

import amlx
import pytest


def test_a_report_has_the_findings_of_the_command(command):
    report = amlx.check("faulty-cell")
    printed = json.loads(command("check", "faulty-cell", "--format", "json").stdout)["results"][0]
    found = [(one.rule, one.severity, one.message, one.part, one.line) for one in report.findings]
    assert found == [(one["rule"], one["severity"], one["message"], one["part"], one["line"]) for one in printed["findings"]]
    assert report.verdict == "incomplete" and not report.passed and not report
    assert repr(report) == "<Report 'faulty-cell': incomplete, failed, 1 error, 3 warnings, 1 note>"
    assert str(report.findings[0]).startswith("/cell.aml:9:18: error[missing-target]: ")
    assert len(report.findings[0].places) == report.findings[0].count == 2


def test_paths_bytes_and_files_give_the_same_result():
    data = Path("cell.amlx").read_bytes()
    written = io.BytesIO()
    written.write(data)
    with open("cell.amlx", "rb") as file:
        for source in ["cell.amlx", Path("cell.amlx"), data, bytearray(data), memoryview(data), file, written]:
            report = amlx.check(source, require="self-contained", strict=True)
            assert (report.verdict, report.passed, report.findings) == ("self-contained", True, ())


def test_the_policy_decides_what_fails():
    assert amlx.check("linked-conveyor").passed
    assert not amlx.check("linked-conveyor", require=amlx.Verdict.SELF_CONTAINED).passed
    assert not amlx.check("linked-conveyor", deny="outside-reference").passed
    assert amlx.check("linked-conveyor", allow=["outside-reference"]).findings == ()
    assert amlx.check("cell.amlx", opc_only=True).verdict is None
    mapped = amlx.check("linked-conveyor", map={"https://example.com/libraries": "robot-cell/libraries", "X:": "."})
    assert mapped.verdict == "self-contained" and "matches nothing" in mapped.notes[0]


def test_damage_is_a_report_and_not_an_exception():
    report = amlx.check(Path("cell.amlx").read_bytes()[:900])
    assert (report.verdict, report.findings[0].rule) == ("damaged", "not-an-archive")
    assert "Damaged" in report.to_html()


def test_words_are_their_strings_and_verdicts_are_ranked():
    assert f"{amlx.Verdict.INCOMPLETE} {amlx.Role.ROOT:>5}" == "incomplete  root"
    assert {"collada": 1}[amlx.Role.COLLADA] == 1 and json.dumps(amlx.Severity.NOTE) == '"note"'
    assert amlx.Verdict.INCOMPLETE < "environment-dependent" < amlx.Verdict.SELF_CONTAINED
    assert max(amlx.Severity) == "error"


def test_every_role_and_rule_of_the_command_is_known(command):
    assert f"[possible values: {', '.join(amlx.Role)}]" in " ".join(command("list", "x", "--role", "?").stderr.split())
    assert len(amlx.rules()) == len(command("explain").stdout.splitlines()) - 1
    assert amlx.explain("missing-target").severity == "error"


def test_remedies_are_worded_for_python():
    helps = " ".join(finding.help for finding in amlx.check("faulty-cell").findings)
    assert r'''amlx.pack(map={"C:\\CAD": "DIR"})''' in helps
    assert not any("--" in rule.fix for rule in amlx.rules())


def test_a_report_renders_after_pickling_and_after_its_file_is_gone():
    reports = [amlx.check("cell.amlx"), amlx.check("cell.amlx")]
    os.remove("cell.amlx")
    copy = pickle.loads(pickle.dumps(reports[0]))
    assert copy == reports[1] and copy.to_html() == reports[1].to_html()
    assert "geometry/robot.dae" in copy.to_html() and "<testsuites" in copy.to_junit()
    assert json.loads(copy.to_sarif())["version"] == "2.1.0" and json.loads(copy.to_json())["format"] == 1


def test_many_reports_do_not_use_up_the_open_files():
    limits = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (64, limits[1]))
    try:
        reports = [amlx.check("cell.amlx") for _ in range(100)]
    finally:
        resource.setrlimit(resource.RLIMIT_NOFILE, limits)
    assert reports[0].to_html() == reports[-1].to_html()


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_an_archive_spreads_over_processes_after_the_parent_has_worked(method):
    os.mkdir("old")
    shutil.copy("cell.amlx", "old/CELL.AMLX")
    paths = amlx.find_containers(".")
    expected = [amlx.check(path) for path in paths]
    with multiprocessing.get_context(method).Pool(2) as pool:
        assert pool.map_async(amlx.check, paths).get(60) == expected
    assert [path.name for path in paths] == ["cell.amlx", "CELL.AMLX"]


def test_text_from_a_file_stays_text():
    document = Path("faulty-cell/cell.aml").read_text().replace("fenc.dae", "&#x9b;31m&lt;b>.dae").encode()
    report = amlx.check({"cell.aml": document})
    assert all(str(finding).isprintable() for finding in report.findings)
    assert any("\x9b" in finding.message for finding in report.findings) and "<b>.dae" not in report.to_html()
