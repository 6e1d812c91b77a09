"""Plant single-edit typos in the confirmed steps of documents, and count those found at their line.

python benchmarks/documents.py [--preamble FILE] [--rounds N] [--seed N] DOCUMENT...
"""

import argparse
import os
import random
import re
import tempfile
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import corrigenda
from corrigenda._targets import open_target
from corrigenda.proofs._claims import Step

CONFIRMED = ("proved", "supported")
# A Latin letter that is no part of a command, a differential or a subscript.
LETTER = r"(?<![a-zA-Z\\_])(?<!_\{)(?<!text\{)[a-cj-z](?![a-zA-Z_(])"
# Independent of the repair search: for each kind of typo, what is replaced and by what.
TYPOS = {
    "sign": (r"(?<=[\w})\s])[-+](?!\s*\\infty)", lambda old, letters: {"+": "-", "-": "+"}[old]),
    "digit": (
        r"(?<![_\d])(?<!_\{)[1-8]|(?<=\.)\d(?=\d)",
        lambda old, letters: [str((int(old) + 1) % 10)],
    ),
    "symbol": (LETTER, lambda old, letters: sorted(letters - {old})),
    "lost power": (r"\^[23]", lambda old, letters: [" "]),
    "lost factor": (
        r"(?<=[-+{(\s])[2-9](?=[a-z]|\\(?:pi|sigma|mu|lambda))",
        lambda old, letters: [""],
    ),
    "lost minus": (r"(?<=[{(\[])-(?!\\infty)", lambda old, letters: [""]),
}


@dataclass(frozen=True, order=True)
class Typo:
    offset: int
    old: str
    new: str
    kind: str
    line: int


def typos_in(step: Step, path: Path, text: str) -> Iterator[Typo]:
    tex = step.claim.tex
    letters = set(re.findall(LETTER, re.sub(r"\\begin\{array\}\{\w+\}", "", tex)))
    for kind, (pattern, replacements) in TYPOS.items():
        for found in re.finditer(pattern, tex):
            origin, old = step.origins[found.start()], found.group()
            if origin.offset and Path(origin.file) == path and text.startswith(old, origin.offset):
                yield from (
                    Typo(origin.offset, old, new, kind, origin.line)
                    for new in replacements(old, letters)
                )


def outcomes(
    path: Path, preambles: list[Path], rounds: int, seed: int
) -> Iterator[tuple[str, str]]:
    """Each round plants one typo in each derivation, so that no two of them meet."""
    report = corrigenda.check(path, preamble=preambles, cache=True)
    print(f"{path.name}: {str(report).splitlines()[-1]}")
    verdicts = {claim.id: claim.verdict for claim in report.claims}
    steps, text = open_target(path, preambles).steps, path.read_text(encoding="utf-8")
    spoilt = {step.derivation for step in steps if verdicts[step.claim.id] == "refuted"}
    options: dict[int, dict[Typo, set[str]]] = defaultdict(lambda: defaultdict(set))
    for step in steps:
        if verdicts[step.claim.id] in CONFIRMED and step.derivation not in spoilt:
            for typo in typos_in(step, path, text):
                options[step.derivation][typo].add(step.claim.id)
    generator = random.Random(seed)
    for _ in range(rounds):
        planted, changed = {}, text
        for derivation, typos in options.items():
            if typos:
                typo = generator.choice(sorted(typos))
                planted[typo] = derivation, typos.pop(typo)
        for typo in sorted(planted, reverse=True):
            changed = changed[: typo.offset] + typo.new + changed[typo.offset + len(typo.old) :]
        with tempfile.TemporaryDirectory() as folder:
            (copy := Path(folder, path.name)).write_text(changed, encoding="utf-8")
            after = {c.id: c for c in corrigenda.check(copy, preamble=preambles, cache=True).claims}
        for typo, (derivation, names) in planted.items():
            own = (after.get(step.claim.id) for step in steps if step.derivation == derivation)
            lines = [claim.line for claim in own if claim and claim.verdict == "refuted"]
            hit = [after[name] for name in sorted(names) if name in after]
            if typo.line in lines:
                outcome = "found"
            elif not lines and all(claim.verdict in CONFIRMED for claim in hit):
                outcome = "still true"
            else:
                outcome = "found on another line" if lines else "missed"
            if outcome != "found":
                print(
                    f"  {outcome}: line {typo.line}, {typo.old} → {typo.new.strip() or 'nothing'}"
                )
                for claim in hit:
                    print(f"      {' '.join(claim.tex.split())[:200]}  ({claim.method})")
            yield typo.kind, outcome


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("documents", nargs="+", type=Path)
    parser.add_argument("--preamble", action="append", default=[], type=Path)
    parser.add_argument("--rounds", type=int, default=4)
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    counts: Counter[tuple[str, str]] = Counter()
    with tempfile.TemporaryDirectory() as cache:
        os.environ["XDG_CACHE_HOME"] = cache
        for path in given.documents:
            counts.update(outcomes(path, given.preamble, given.rounds, given.seed))
    for kinds in (*([kind] for kind in TYPOS), list(TYPOS)):
        found, elsewhere, missed, true = (
            sum(counts[kind, outcome] for kind in kinds)
            for outcome in ("found", "found on another line", "missed", "still true")
        )
        print(
            f"{kinds[0] if len(kinds) == 1 else 'all'}: {found} of {found + elsewhere + missed} "
            f"at their line, {elsewhere} on another; {true} more leave the step true"
        )


if __name__ == "__main__":
    main()
