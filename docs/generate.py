"""Write the generated pages: python docs/generate.py"""

from pathlib import Path

import corrigenda
from corrigenda import _markdown
from corrigenda.symbolic._functions import FUNCTIONS

NOTICE = "<!-- Generated. Do not edit; run `make generate`. -->\n"
FUNCTIONS_INTRO = """# Functions

A name that you define, or give a domain, replaces the built-in one. A word may be written as
`\\sin`, `\\operatorname{sin}` or `\\mathrm{sin}`. Every multivalued function takes its principal
branch. A function marked * has a letter with other common meanings: a claim that fails with this
meaning is `undecided`, not `refuted`, until you define it.

| Written as | Convention |
|---|---|
| `{}_pF_q(a,...;b,...;z)` | p ≤ 5, q ≤ 4; commas serve as semicolons; a bold F is regularised |
"""


def functions() -> str:
    rows = []
    for entry in FUNCTIONS.values():
        if entry.key[0].isdigit():
            continue
        words = [
            name for name in entry.names.split() if len(name) > 1 and name not in entry.example
        ]
        written = ", ".join(f"`{text}`" for text in filter(None, [entry.example, *words]))
        cells = (written + " *" * entry.guessed, entry.convention)
        rows.append("| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |\n")
    return FUNCTIONS_INTRO + "".join(rows)


def pages(report: corrigenda.Report) -> dict[str, str]:
    return {
        "chien2012.md": NOTICE + _markdown.render(report) + "\n",
        "functions.md": NOTICE + functions(),
    }


if __name__ == "__main__":
    for name, text in pages(corrigenda.check("chien2012", timeout=120)).items():
        Path(__file__).with_name(name).write_text(text, encoding="utf-8")
