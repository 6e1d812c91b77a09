import json
import os
import re
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
import yaml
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
        both = (notes, root / "examples" / "lecture.tex")
        assert corrigenda.check(*both, scheduler=address) == corrigenda.check(*both)
        assert (
            corrigenda.check(notes, scheduler=address, timeout=0.001).claims[0].verdict
            == "undecided"
        )
        corrigenda.tabulate("x^2", tmp_path / "a.csv", at={"x": "1,2"}, scheduler=address)
    corrigenda.tabulate("x^2", tmp_path / "b.csv", at={"x": "1,2"})
    assert (tmp_path / "a.csv").read_text() == (tmp_path / "b.csv").read_text()


def test_git_applies_a_patch_to_a_notebook(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    source = ["é\n", r"$$\sin 2\alpha + \beta = 2 \sin\alpha \cos\beta + \beta$$"]
    Path("a.ipynb").write_text(json.dumps({"cells": [{"cell_type": "markdown", "source": source}]}))
    subprocess.run(["git", "apply"], input=run("a.ipynb", "--diff").stdout_bytes, check=True)
    assert [claim.verdict for claim in corrigenda.check("a.ipynb").claims] == ["proved"]


def test_the_hook_checks_the_files_that_it_is_given(root, lecture):
    (hook,) = yaml.safe_load((root / ".pre-commit-hooks.yaml").read_text())
    assert re.search(hook["files"], lecture.name) and not re.search(hook["files"], "a.toml")
    assert CliRunner().invoke(main, [*hook["entry"].split()[1:], str(lecture)]).exit_code == 1


@pytest.mark.skipif(not shutil.which("chromium"), reason="needs Chromium")
def test_a_browser_typesets_the_report_with_its_fault_marked(lecture, tmp_path):
    probe = """<script>
        const box = name => document.querySelector(name).getBoundingClientRect();
        const [over, under] = [...document.querySelector("mfrac").children];
        document.title = JSON.stringify({
            stacked: over.getBoundingClientRect().bottom <= under.getBoundingClientRect().top,
            marked: box(".wrong").width > 0 && box(".wrong").top < box(".right").top,
            coloured: getComputedStyle(document.querySelector(".wrong")).backgroundColor,
            requests: performance.getEntriesByType("resource").length,
        });
    </script>"""
    (page := tmp_path / "report.html").write_text(run(lecture, "--format", "html").stdout + probe)
    flags = ["headless", "disable-gpu", "no-first-run", "disable-background-networking", "dump-dom"]
    flags += [f"user-data-dir={tmp_path / 'profile'}", "disable-component-update", "disable-sync"]
    flags += ["no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    command = ["chromium", *(f"--{flag}" for flag in flags), page.as_uri()]
    shown = subprocess.run(command, capture_output=True, text=True, timeout=120).stdout
    assert json.loads(re.search("<title>(.*?)</title>", shown)[1]) == {
        "stacked": True,
        "marked": True,
        "coloured": "rgb(255, 217, 214)",
        "requests": 0,
    }


@pytest.mark.skipif(sys.platform == "win32", reason="needs process groups")
def test_ctrl_c_ends_the_workers_and_prints_what_is_finished(tmp_path):
    slow = r"\[ \int_0^1 \int_0^1 \sin(x y + %d) dx dy = \int_0^1 \int_0^1 \sin(%d + y x) dy dx \]"
    text = r"\[ 1 + 2 = 3 \]" + "".join(slow % (k, k) for k in range(2000))
    (tmp_path / "long.tex").write_text(text)
    command = [sys.executable, "-m", "corrigenda", "check", tmp_path / "long.tex", "--jobs", "2"]
    process = subprocess.Popen(command, stdout=subprocess.PIPE, text=True, start_new_session=True)
    cache = Path(os.environ["XDG_CACHE_HOME"], "corrigenda")
    while process.poll() is None and len(list(cache.glob("*"))) < 12:
        time.sleep(0.05)
    os.killpg(process.pid, signal.SIGINT)
    printed = process.communicate(timeout=60)[0]
    assert process.returncode == 130
    assert "proved" in printed and "Interrupted" in printed
    with pytest.raises(ProcessLookupError):
        os.killpg(process.pid, 0)
