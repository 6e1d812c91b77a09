import json
import shutil
import subprocess
from pathlib import Path

import pytest
from click.testing import CliRunner
from distributed import LocalCluster

import corrigenda
from corrigenda._cli import main
from corrigenda.proofs import _workers


@pytest.fixture
def lecture(root, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Path(shutil.copy(root / "examples" / "lecture.tex", "lecture.tex"))


def run(*args):
    return CliRunner().invoke(main, ["check", *map(str, args)], catch_exceptions=False)


def test_git_applies_the_patch_and_the_document_is_then_right(lecture):
    lecture.write_bytes(b"\xef\xbb\xbf" + lecture.read_bytes().replace(b"\n", b"\r\n"))
    before = lecture.read_bytes()
    changes = run(lecture, "--diff").stdout_bytes
    assert lecture.read_bytes() == before
    subprocess.run(["git", "apply"], input=changes, check=True, capture_output=True)
    assert lecture.read_bytes() == before.replace(b"1 + q s", b"1 - q s")
    assert run(lecture).exit_code == 0


def test_sarif(lecture):
    (result,) = json.loads(run(lecture, "--format", "sarif").stdout)["runs"][0]["results"]
    assert result["locations"][0]["physicalLocation"] == {
        "artifactLocation": {"uri": "lecture.tex"},
        "region": {"startLine": 23},
    }


def test_html_is_typeset_and_keeps_the_users_text_as_text():
    hostile = r"\text{<script>} \href{javascript:a}{b} \text{&lt;img&gt;} = 1"
    page = run("-e", hostile, "-e", r"(a+b)^2 = a^2 + b^2 - 2ab", "--format", "html").stdout
    assert "<msup>" in page and 'class="wrong"' in page
    assert not any(text in page for text in ("<script", "href=", "<img", "src="))
    assert "<math" in corrigenda.check_formula("1 = 1")._repr_html_()


def test_the_cache_checks_only_what_changed(lecture, monkeypatch):
    jobs, outcome = [], _workers.outcome
    monkeypatch.setattr(
        _workers, "outcome", lambda future, job: jobs.append(job) or outcome(future, job)
    )
    first = run(lecture).stdout
    jobs.clear()
    assert (run(lecture).stdout, jobs) == (first, [])
    lecture.write_text("\n" + lecture.read_text().replace("1 + q s", "1 - q s"))
    run(lecture)
    assert {job.args[0].tex[-8:] for job in jobs} == {"1 - q s}"}


def test_a_damaged_cache_is_ignored(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    first = run("-e", "1 + 1 = 3").stdout
    entries = list((tmp_path / "corrigenda").iterdir())
    for entry in entries:
        entry.write_bytes(entry.read_bytes()[:-5])
    assert entries and run("-e", "1 + 1 = 3").stdout == first


def test_a_cluster_gives_the_same_results(root, tmp_path):
    notes = root / "examples" / "notes.toml"
    with LocalCluster(
        n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    ) as cluster:
        address = cluster.scheduler_address
        assert corrigenda.check(notes, scheduler=address) == corrigenda.check(notes)
        assert (
            corrigenda.check(notes, scheduler=address, timeout=0.001).claims[0].verdict
            == "undecided"
        )
        corrigenda.tabulate("x^2", tmp_path / "a.csv", at={"x": "1,2"}, scheduler=address)
    corrigenda.tabulate("x^2", tmp_path / "b.csv", at={"x": "1,2"})
    assert (tmp_path / "a.csv").read_text() == (tmp_path / "b.csv").read_text()
