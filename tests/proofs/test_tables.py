import math
import shutil

import pytest

import corrigenda

CLAIMS = r"""
[[table]]
file = "table.csv"
keys = { k = 'k' }
[[table.column]]
name = "Area"
tex = '\pi k^2'
[[table.column]]
name = "Root"
exists = 't'
solves = 't^3 = k'
over = 't > 0'
"""
ROWS = [
    ("k", "Area", "Root"),
    *((str(k), f"{math.pi * k * k:.3f}", f"{k ** (1 / 3):.9f}"[:5]) for k in range(2, 8)),
]


@pytest.fixture
def audit(tmp_path):
    def run(rows=ROWS, encoding="utf-8", separator=",", newline="\n"):
        (tmp_path / "claims.toml").write_text(CLAIMS, encoding=encoding, newline=newline)
        (tmp_path / "table.csv").write_text(
            "\n".join(map(separator.join, rows)), encoding=encoding, newline=newline
        )
        return corrigenda.check(tmp_path / "claims.toml").tables[0]

    return run


def explanations(table):
    return [cell.explanation for cell in table.cells if cell.status == "differs"]


def test_each_column_has_its_own_rounding(audit):
    table = audit()
    assert {cell.status for cell in table.cells} == {"agrees"}
    assert table.rounding == {"Area": "rounded", "Root": "truncated"}


@pytest.mark.parametrize(
    ("printed", "why"), [("12.656", "transposed digits"), ("72.566", "7 for 1: a look-alike")]
)
def test_one_wrong_cell(audit, printed, why):
    (explanation,) = explanations(audit([ROWS[0], ("2", printed, ""), *ROWS[2:]]))
    assert explanation.startswith(why)


def test_one_edit_explains_many_cells(audit):
    rows = [ROWS[0], *((k, f"{math.pi * (int(k) + 1) ** 2:.3f}", root) for k, _, root in ROWS[1:])]
    assert ["k → (k+1)" in text for text in explanations(audit(rows))] == [True] * 6


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_files_as_people_save_them(audit, encoding):
    rows = [
        ("Table 1 – é",),
        (),
        ("K", "AREA", "root"),
        *([cell.replace(".", ",") for cell in row] for row in ROWS[1:]),
    ]
    assert audit(rows, encoding, ";", "\r\n") == audit()


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([("k", "Area"), ("1", "2")], "no header row has a column named Root"),
        ([ROWS[0], ("2", "12", "566", "1")], "table.csv:2: this row has more cells"),
    ],
)
def test_a_bad_table_is_refused_with_its_place(audit, rows, message):
    with pytest.raises(corrigenda.InputError, match=message):
        audit(rows)


def test_a_changed_cell_of_the_paper_is_found(root, tmp_path):
    copy = shutil.copytree(root / "proofs" / "papers" / "chien2012", tmp_path / "paper")
    text = (copy / "claims.toml").read_text(encoding="utf-8")
    first_table = text[: text.index("[[claim]]")] + "[[table]]" + text.split("[[table]]")[1]
    (copy / "claims.toml").write_text(first_table, encoding="utf-8")
    cells = copy / "tables" / "table-1-1.csv"
    cells.write_text(cells.read_text().replace("2.741", "2.743"))
    differing = [
        c for c in corrigenda.check(copy / "claims.toml").tables[0].cells if c.status == "differs"
    ]
    assert [(cell.row, cell.printed) for cell in differing] == [
        ({"C_CM": "30", "mu": "1"}, "2.743")
    ]


def test_grouped_digits_are_read_and_words_accuse_nobody(audit):
    rows = [ROWS[0], ("1 000", "3.141.592,654", "１０"), ("2", "n/a", "")]
    assert [cell.status for cell in audit(rows, separator=";").cells] == [
        "agrees",
        "agrees",
        "undecided",
        "blank",
    ]
