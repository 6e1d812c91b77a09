"""LaTeX to tokens. Layout is dropped here, and each token keeps its place in the text."""

import re
from dataclasses import dataclass
from functools import lru_cache

from .._errors import ReadError
from . import spelling

MAX_LENGTH = 20_000

_PIECE = re.compile(r"\\[a-zA-Z]+|\\.|\.\.\.|:=|<=|>=|%[^\n]*|.", re.DOTALL)
_ASCII = {"...": r"\dots", ":=": "=", "<=": r"\le", ">=": r"\ge"}
_BRACED = re.compile(r"\*?\s*\{((?:[^{}]|\{[^{}]*\})*)\}")
_FONT_ARGUMENT = re.compile(r"\s*(?:\{\s*(\\?[a-zA-Z]+|1)\s*\}|([a-zA-Z1]))")
_OLD_UPRIGHT = re.compile(r"\{\s*\\(?:rm|it|sf)\s+([a-zA-Z ]+)\}")
_LONE_NAME = re.compile(r"\{\s*\\(mathrm|textbf|bf)(?:\s+([a-zA-Z])|\s*\{([a-zA-Z])\})\s*\}")
_ROW_SKIP = re.compile(r"\[\s*-?[\d.]+\s*(?:pt|ex|em|mm|cm)\s*\]")
_OPEN_END = re.compile(r"[\s.,]*\\right\s*(?:\.|\\\})")
_NEGATED = {"=": r"\ne", r"\in": r"\notin", r"\mid": r"\nmid"}


@dataclass(frozen=True, slots=True)
class Token:
    text: str
    start: int
    end: int
    word: bool = False  # set upright, as by \mathrm or \text
    side: str = ""  # "open" or "close", when a delimiter's size says which it is
    gap: str = ""  # what stands before it: "blank", "thin" or "wide"


class _Lexer:
    def __init__(self, tex: str) -> None:
        self.tex = tex
        self.position = 0
        self.tokens: list[Token] = []
        self.environments: list[str] = []
        self.gap = ""
        self.jumps: dict[int, int] = {}  # text to pass over: its start -> its end
        self.size: tuple[int, str] | None = None

    def run(self) -> tuple[Token, ...]:
        while piece := _PIECE.match(self.tex, self.position):
            self.position = piece.end()
            self.read(piece.group(), piece.start())
        return (*self.tokens, Token("", len(self.tex), len(self.tex)))

    def emit(self, text: str, start: int, word: bool = False, side: str = "") -> None:
        if self.size:
            start, side = self.size[0], self.size[1] or side
        if text in _NEGATED and self.tokens and self.tokens[-1].text == r"\not":
            text, start = _NEGATED[text], self.tokens.pop().start
        self.tokens.append(Token(text, start, self.position, word, side, self.gap))
        self.gap, self.size = "", None

    def take(self, pattern: re.Pattern[str], start: int) -> str:
        found = pattern.match(self.tex, self.position)
        if not found:
            command = self.tex[start : self.position]
            raise ReadError(f"{command} lacks its argument", self.tex, (start, self.position))
        self.position = found.end()
        return found.group(found.lastindex or 0)

    def read(self, piece: str, start: int) -> None:
        if start in self.jumps:
            self.position = self.jumps[start]
        elif piece in spelling.TRANSPARENT or piece in spelling.ANNOTATED:
            self.transparent(piece, start)
        elif piece == "{" and (lone := _LONE_NAME.match(self.tex, start)):
            self.position = lone.end()
            font = lone.group(1)
            name = lone.group(2) or lone.group(3)
            self.emit(rf"\mathbf{{{name}}}" if "bf" in font else name, start, word="bf" not in font)
        elif piece in spelling.WIDE_SPACES:
            self.gap = "wide"
        elif piece in spelling.SPACES or piece == "\u2009":
            self.gap = "wide" if self.gap == "wide" else "thin"
        elif piece.isspace():
            self.gap = self.gap or "blank"
        elif piece in spelling.INVISIBLE or piece == "$":
            pass
        elif piece.startswith("%"):
            if start and self.tex[start - 1].isdigit():
                raise ReadError(r"% starts a comment; write \%", self.tex, (start, start + 1))
        elif piece in spelling.DROPPED_WITH_ARGUMENT:
            self.take(_BRACED, start)
        elif piece in spelling.SIZES:
            self.size = (start, "")
        elif piece in spelling.OPENING_SIZES:
            self.size = (start, "open")
        elif piece in spelling.CLOSING_SIZES:
            self.size = (start, "close")
        elif piece in (r"\begin", r"\end"):
            self.environment(piece, start)
        elif piece in ("&", "\\\\", r"\substack"):
            self.alignment(piece, start)
        elif piece in spelling.UPRIGHT:
            self.upright(start)
        elif piece == "{" and (old := _OLD_UPRIGHT.match(self.tex, start)):
            self.position = old.end()
            self.emit(old.group(1).strip(), start, word=True)
        elif piece in spelling.FONTS:
            self.emit(f"{piece}{{{self.take(_FONT_ARGUMENT, start)}}}", start)
        elif piece in spelling.SUPERSCRIPTS:
            self.small_characters("^", spelling.SUPERSCRIPTS, start)
        elif piece in spelling.SUBSCRIPTS:
            self.small_characters("_", spelling.SUBSCRIPTS, start)
        elif piece in spelling.FRACTIONS:
            for text in (r"\frac", *spelling.FRACTIONS[piece]):
                self.emit(text, start)
        elif piece.isdigit() and not piece.isascii():
            raise ReadError(f"{piece} is not read as a digit", self.tex, (start, start + 1))
        elif piece == "." and self.size and self.size[1] == "close":
            self.emit(r"\right.", start)
        else:
            side = {r"\lvert": "open", r"\rvert": "close"}.get(piece, "")
            self.emit(spelling.CANONICAL.get(piece) or _ASCII.get(piece, piece), start, side=side)

    def group_end(self, start: int) -> int:
        """The position past the braced group that comes next, and that the command needs."""
        depth = 0
        for piece in _PIECE.finditer(self.tex, self.position):
            depth += (piece.group() == "{") - (piece.group() == "}")
            if depth == 0 and not piece.group().isspace():
                if piece.group() == "}":
                    return piece.end()
                break
        raise ReadError("this command lacks its braced argument", self.tex, (start, self.position))

    def transparent(self, command: str, start: int) -> None:
        """Read a command's argument without its braces, and drop the annotation on it."""
        if command in spelling.ANNOTATED:
            self.position = self.group_end(start)
        end = self.group_end(start)
        opener, self.position = self.tex.index("{", self.position), end
        if command.endswith("brace"):
            # The braces stay, since they group what is annotated.
            if note := re.compile(r"\s*[_^]\s*").match(self.tex, end):
                self.position = note.end()
                lone = _PIECE.match(self.tex, self.position)
                self.jumps[end] = (
                    lone.end() if lone and lone.group() != "{" else self.group_end(start)
                )
            self.position = opener
        else:
            self.jumps[end - 1], self.position = end, opener + 1

    def environment(self, command: str, start: int) -> None:
        name = self.take(_BRACED, start).rstrip("*")
        if name in spelling.LAYOUT_ENVIRONMENTS:
            return
        if command == r"\begin":
            self.environments.append(name)
            if name in ("array", "subarray"):
                self.take(_BRACED, start)
            if name in ("array", "matrix") and self.tokens and self.tokens[-1].text == r"\{":
                name, start = "cases", self.tokens.pop().start
                self.environments[-1] = "braced array"
        elif self.environments and self.environments.pop() == "braced array":
            name = "cases"
            self.take(_OPEN_END, start)
        self.emit(f"{command}{{{name.replace('dcases', 'cases')}}}", start)

    def alignment(self, piece: str, start: int) -> None:
        """Rows and columns mean something in a matrix or a stack, and are layout elsewhere."""
        if piece == r"\substack":
            self.take(_BRACED, start)
            self.environments.append(f"substack {self.position}")
            self.position = start + len(piece)
            return
        while self.environments and self.environments[-1].startswith("substack "):
            if start < int(self.environments[-1].split()[1]):
                self.emit(",", start)
                return
            self.environments.pop()
        if skip := _ROW_SKIP.match(self.tex, self.position):
            self.position = skip.end()
        if self.environments:
            self.emit(piece, start)

    def upright(self, start: int) -> None:
        after_command = self.position
        braced = _BRACED.match(self.tex, after_command)
        content = self.take(_BRACED if braced else _FONT_ARGUMENT, start)
        words = " ".join(re.sub(r"\\[,;: !]|~", " ", content).split())
        if re.fullmatch(r"([a-zA-Z ,.]|non-)*|atan2|expm1|log1p", words):
            if words.startswith(","):
                self.emit(",", start)
            if words := words.strip(",. "):
                self.emit(words, start, word=True)
        elif braced and "$" in content:
            self.mixed_text(braced.start(1), braced.end(1))
        else:
            self.position = after_command

    def mixed_text(self, start: int, end: int) -> None:
        """Text with mathematics inside, as in `\\text{if $x > 0$}`."""
        for part in re.finditer(r"\$([^$]*)\$|([^$]+)", self.tex[start:end]):
            if part.group(2) is not None:
                self.position = start + part.end()
                if words := " ".join(part.group(2).split()).strip(",. "):
                    self.emit(words, start + part.start(), word=True)
                continue
            self.position, stop = start + part.start(1), start + part.end(1)
            while piece := _PIECE.match(self.tex, self.position, stop):
                self.position = piece.end()
                self.read(piece.group(), piece.start())
        self.position = end + 1

    def small_characters(self, marker: str, table: dict[str, str], start: int) -> None:
        self.position = start
        self.emit(marker, start)
        self.emit("{", start)
        while self.tex[self.position : self.position + 1] in table:
            self.position += 1
            self.emit(table[self.tex[self.position - 1]], self.position - 1)
        self.emit("}", self.position)


@lru_cache(maxsize=512)
def tokenise(tex: str) -> tuple[Token, ...]:
    """The tokens of `tex`, and an empty one that marks the end."""
    if len(tex) > MAX_LENGTH:
        raise ReadError(f"a formula is limited to {MAX_LENGTH} characters", tex[:60], (0, 60))
    return _Lexer(tex).run()
