"""Every example in the README and the docs runs."""

import re
import shlex
import shutil
import subprocess
import sys

import pytest
from click.testing import CliRunner

import corrigenda
from corrigenda._cli import main


@pytest.fixture
def blocks(root, tmp_path, monkeypatch):
    shutil.copytree(root / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    text = "".join(
        path.read_text(encoding="utf-8")
        for path in (root / "README.md", *sorted(root.glob("docs/*.md")))
    )
    return lambda language: re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)


def test_commands(blocks):
    lines = [line for block in blocks("sh") for line in block.splitlines()]
    commands = [
        shlex.split(line.partition(" > r")[0], comments=True)[1:]
        for line in lines
        if line.startswith("corrigenda") and "check chien2012" not in line
    ]
    assert commands
    for arguments in commands:
        result = CliRunner().invoke(main, arguments, catch_exceptions=False)
        assert result.exit_code == ("refuted" in result.stdout or "--diff" in arguments), arguments


def test_python(blocks):
    for block in blocks("python"):
        names = {}
        exec(block, names)
        assert len(names) > 1


def test_claims_files(blocks, tmp_path):
    (tmp_path / "table.csv").write_text("radius,volume,side\n1,6.28,1.85\n")
    for block in blocks("toml"):
        (tmp_path / "claims.toml").write_text(block, encoding="utf-8")
        report = corrigenda.check("claims.toml")
        assert report.ok
        assert all(claim.verdict == "proved" for claim in report.claims)


def test_directives(blocks, tmp_path):
    (block,) = blocks("tex")
    assume, define, ignore, reset = block.splitlines()
    claim = r"\[ f(0) = \lambda \sqrt{p^2} / p \]"
    (tmp_path / "a.tex").write_text("\n".join([assume, define, claim, ignore, claim, reset, claim]))
    verdicts = [claim.verdict for claim in corrigenda.check("a.tex").claims]
    assert verdicts == ["proved", "skipped", "skipped"]


def test_the_benchmarks_of_documents(root, tmp_path):
    (paper := tmp_path / "a.tex").write_text(r"\[ 2 \cdot 3 &= 2 + 4 = 6 \]")

    def printed(script, *options):
        command = [sys.executable, root / "benchmarks" / script, paper, *options]
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout

    assert "all: 2 of 2 at their line" in printed("documents.py", "--rounds", "2")
    assert "times as long" in printed("scale.py")
