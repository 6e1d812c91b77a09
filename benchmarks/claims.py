"""Corrigenda against SymPy's LaTeX parser and `simplify`, on labelled claims, in one run.

    python benchmarks/claims.py FILE.jsonl...

Each line has `tex`, `assume`, `define` and `truth`; an erratum also has `edits` and `right`.
SymPy's parser needs antlr4-python3-runtime 4.11.
"""

import json
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path
from typing import Any

import pebble
import sympy
from sympy.parsing.latex import parse_latex

import corrigenda
from corrigenda.symbolic._latex.lexer import tokenise

Case = dict[str, Any]
JOBS = 2
SYMPY_SECONDS = 10
LAYOUT = ("{", "}", "(", ")", "[", "]", r"\cdot")


def spelling(tex: str) -> list[str]:
    return [token.text for token in tokenise(tex)]


def is_published(repair: str, case: Case) -> bool:
    """The same tokens in the same order, or in any order if the erratum changes the tokens."""
    found, right, printed = (spelling(tex) for tex in (repair, case["right"], case["tex"]))
    bags = [Counter(t for t in tokens if t not in LAYOUT) for tokens in (found, right, printed)]
    return found == right or bags[0] == bags[1] != bags[2]


def with_corrigenda(cases: list[Case]) -> Counter[str]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "claims.toml")
        keys = ("tex", "assume", "define")
        entries = ["".join(f"{key} = {json.dumps(case[key])}\n" for key in keys) for case in cases]
        path.write_text("".join("[[claim]]\n" + entry for entry in entries), encoding="utf-8")
        report = corrigenda.check(path, jobs=JOBS)
    tally: Counter[str] = Counter()
    for case, claim in zip(cases, report.claims, strict=True):
        said = {"proved": True, "supported": True, "refuted": False}.get(claim.verdict)
        tally.update(right=said == case["truth"], wrong=said == (not case["truth"]))
        tally.update(proved=claim.verdict == "proved")
        if case.get("edits") == 1:
            first = any(is_published(repair.tex, case) for repair in claim.repairs[:1])
            tally.update(one_edit=1, published_first=first)
    return tally


def sympy_accepts(case: Case) -> bool:
    constants = {sympy.Symbol("e"): sympy.E, sympy.Symbol("pi"): sympy.pi}
    claim = parse_latex(case["tex"])
    for definition in map(parse_latex, reversed(case["define"])):
        name, body = definition.args
        claim = (
            claim.subs(name, body)
            if name.is_Symbol
            else claim.replace(name.func, sympy.Lambda(name.args, body))
        )
    claim = claim.subs(constants)
    if isinstance(claim, sympy.Eq):
        return bool(sympy.simplify((claim.lhs - claim.rhs).doit()) == 0)
    return bool(sympy.simplify(claim) == sympy.true)


def with_sympy(cases: list[Case]) -> Counter[str]:
    """It never refutes, and it has no place for the assumptions."""
    tally = Counter(confirmed=0, wrong=0)
    with pebble.ProcessPool(JOBS) as pool:
        futures = [pool.schedule(sympy_accepts, [case], timeout=SYMPY_SECONDS) for case in cases]
        for case, future in zip(cases, futures, strict=True):
            if future.exception() is None and future.result():
                tally["confirmed" if case["truth"] else "wrong"] += 1
    return tally


def main(paths: list[str]) -> None:
    parse_latex("1")  # fail at once if the parser is not installed
    for path in map(Path, paths):
        cases = [json.loads(line) for line in path.read_text(encoding="utf-8").splitlines()]
        print(f"{path.stem}: {len(cases)} claims, {sum(case['truth'] for case in cases)} true")
        seconds = []
        for name, route in (("corrigenda", with_corrigenda), ("sympy", with_sympy)):
            start = time.perf_counter()
            figures = " ".join(f"{key}={int(count)}" for key, count in route(cases).items())
            seconds.append(time.perf_counter() - start)
            print(f"  {name:11}{figures} seconds={seconds[-1]:.0f}", flush=True)
        print(f"  time ratio {seconds[0] / seconds[1]:.2f}")


if __name__ == "__main__":
    main(sys.argv[1:])
