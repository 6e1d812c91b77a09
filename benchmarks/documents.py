"""Plant single-edit typos in the steps of a document that are confirmed, and count those found.

python benchmarks/documents.py DOCUMENT [PREAMBLE]
"""

import random
import re
import sys
import tempfile
import time
from pathlib import Path

import corrigenda
from corrigenda._targets import open_target

SEED = 0
# Independent of the repair search: what is replaced, and by what.
TYPOS = (
    (r"(?<=[\w})\s])\+", lambda text: "-"),
    (r"(?<=[\w})\s])-", lambda text: "+"),
    (r"(?<![\d.,\\])[1-8](?![\d.]|\\,\d)", lambda text: str(int(text) + 1)),
)
CHECKED = ("proved", "supported")


def typos(
    path: Path, preambles: list[Path], report: corrigenda.Report
) -> dict[int, tuple[int, int, str]]:
    """For each display with a confirmed equation: a line, an offset, and a new character."""
    generator, options = random.Random(SEED), {}
    confirmed = {claim.id for claim in report.claims if claim.verdict in CHECKED}
    spoilt = {claim.display for claim in report.claims if claim.verdict == "refuted"}
    for claim in open_target(path, preambles).claims:
        is_exact = not re.search(r"[<>]|\\(approx|simeq|[lg]eq?\b)", claim.tex)
        if claim.id in confirmed and claim.display not in spoilt and is_exact:
            for pattern, replacement in TYPOS:
                for found in re.finditer(pattern, claim.tex):
                    origin = claim.origins[found.start()]
                    if origin.offset is not None and Path(origin.file) == path:
                        typo = (origin.line, origin.offset, replacement(found.group()))
                        options.setdefault(claim.display, set()).add(typo)
    return {display: generator.choice(sorted(found)) for display, found in options.items()}


def timed(
    path: Path, preambles: list[Path], cache: bool = False
) -> tuple[corrigenda.Report, float]:
    start = time.perf_counter()
    return corrigenda.check(path, preamble=preambles, cache=cache), time.perf_counter() - start


def main(path: Path, preambles: list[Path]) -> None:
    report, seconds = timed(path, preambles)
    print(f"{path.name}: {str(report).splitlines()[-1]} {seconds:.0f} s")
    planted, characters = typos(path, preambles, report), list(path.read_text(encoding="utf-8"))
    for _, offset, character in planted.values():
        characters[offset] = character
    with tempfile.TemporaryDirectory() as folder:
        (copy := Path(folder, path.name)).write_text("".join(characters), encoding="utf-8")
        after, _ = timed(copy, preambles)
    found = {(claim.display, claim.line) for claim in after.claims if claim.verdict == "refuted"}
    # A typo in a term that vanishes leaves every step true.
    still_true = {claim.id for claim in after.claims if claim.verdict in CHECKED}
    broken = {c.display for c in report.claims if c.verdict in CHECKED and c.id not in still_true}
    planted = {display: typo for display, typo in planted.items() if display in broken}
    missed = [line for display, (line, _, _) in planted.items() if (display, line) not in found]
    print(
        f"  {len(planted) - len(missed)} of {len(planted)} found at their line; missed at {missed}"
    )


if __name__ == "__main__":
    main(Path(sys.argv[1]), list(map(Path, sys.argv[2:])))
