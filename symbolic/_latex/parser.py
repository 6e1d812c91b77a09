"""Sums, products, powers and brackets: the core of the expression grammar."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from fractions import Fraction

from .._tree import INFINITY, Node, function, make, number
from . import calculus, ellipsis, iterated, layouts, names, spelling
from .cursor import Cursor, group_end
from .scope import Scope

MAX_NESTING = 40
MAX_DIGITS = 2000

_PRIMARIES: dict[str, Callable[["Parser"], Node]] = {
    r"\frac": layouts.fraction,
    r"\binom": layouts.binomial,
    r"\sqrt": layouts.root,
    r"\begin{cases}": layouts.cases,
    r"\begin{vmatrix}": layouts.determinant,
    r"\begin{pmatrix}": layouts.stacked_binomial,
    r"\det": layouts.determinant,
    **dict.fromkeys(layouts.INDICATORS, layouts.indicator),
    **dict.fromkeys((r"\int", r"\iint", r"\iiint"), calculus.integral),
    r"\lim": calculus.limit,
    **dict.fromkeys((r"\sum", r"\prod", r"\max", r"\min"), iterated.operator),
}
_BRACKETS = {"(": ")", "[": "]", r"\{": r"\}", r"\lfloor": r"\rfloor", r"\lceil": r"\rceil"}
_ENCLOSING = {r"\lfloor": "floor", r"\lceil": "ceil"}
_TIMES = (r"\cdot", "*")


class Parser(Cursor):
    def __init__(self, tex: str, scope: Scope) -> None:
        super().__init__(tex)
        self.scope = scope
        self.integrals: list[calculus.OpenIntegral] = []
        self.in_bars = False
        self.nesting = 0

    @contextmanager
    def nested(self, in_bars: bool = False) -> Iterator[None]:
        if self.nesting >= MAX_NESTING:
            raise self.error(f"brackets and operators nest at most {MAX_NESTING} deep")
        outer, self.in_bars = self.in_bars, in_bars
        self.nesting += 1
        try:
            yield
        finally:
            self.in_bars = outer
            self.nesting -= 1

    def expression(self) -> Node:
        start = self.index
        terms = [self.signed_term()]
        while self.text in ("+", "-") and not calculus.integrand_has_ended(self):
            terms.append(self.signed_term())
        if self.text in (r"\pm", r"\mp"):
            raise self.error("a formula with ± is two claims; state each sign separately")
        if any("dots" in term.kinds for term in terms):
            terms = ellipsis.expand(self, "sum", terms, start)
        iterated.refuse_escaped_index(self, terms, start)
        total = terms[0] if len(terms) == 1 else self.node(start, "add", *terms)
        if calculus.at_evaluation_bar(self):
            return calculus.evaluation_bar(self, total, start)
        return total

    def signed_term(self) -> Node:
        start, negative = self.index, False
        while self.text in ("+", "-"):
            negative ^= self.advance().text == "-"
        term = self.term()
        return self.node(start, "neg", term) if negative else term

    def term(self, ends: Callable[[], bool] = lambda: False) -> Node:
        """A product. `ends` lets an operator end its operand early."""
        start = self.index
        factors = [self.factor()]
        while not calculus.integrand_has_ended(self, within_term=True) and not ends():
            if self.text in _TIMES:
                self.advance()
                factors.append(self.signed_factor())
            elif self.text == "/":
                top = self.product(factors, start, self.index)
                self.advance()
                bottom = self.denominator(top)
                factors = [self.node(start, "div", top, bottom)]
            elif self.text in (r"\bmod", r"\mod") or (self.token.word and self.text == "mod"):
                left = self.product(factors, start, self.index)
                self.advance()
                factors = [self.node(start, "func", left, self.factor(), name="mod")]
            elif self.at_factor():
                self.refuse_adjacent_numbers(factors[-1])
                factors.append(self.factor())
            else:
                break
        return self.product(factors, start, self.index)

    def product(self, factors: list[Node], start: int, end: int) -> Node:
        if len(factors) > 1 and any(factor.kind == "dots" for factor in factors):
            factors = ellipsis.expand(self, "prod", factors, start)
        if len(factors) == 1:
            return factors[0]
        if any(factor.kind == "add" for factor in factors):
            raise self.error("braces are invisible in print; put this sum in brackets", start)
        return Node(
            "mul", tuple(factors), span=(self.tokens[start].start, self.tokens[end - 1].end)
        )

    def signed_factor(self) -> Node:
        start = self.index
        return self.node(start, "neg", self.factor()) if self.accept("-") else self.factor()

    def denominator(self, top: Node) -> Node:
        """What follows a slash: `x/2\\sigma^2` divides by both factors, and `1/2 \\log z` by 2."""
        start = self.index
        factors = [self.signed_factor()]
        while self.at_factor() and not calculus.at_differential(self):
            halves = top.kind == "num" and factors[-1].kind == "num"
            is_name = spelling.is_letter(self.text) and not names.at_function(self)
            if self.token.gap in ("thin", "wide") or (halves and not is_name):
                break
            if not is_name or (halves and self.text != r"\pi") or factors[-1].kind == "group":
                self.factor()
                raise self.error(r"it is unclear how far this slash reaches; use \frac", start - 1)
            factors.append(self.factor())
        return self.product(factors, start, self.index)

    def refuse_adjacent_numbers(self, last: Node) -> None:
        if last.kind == "num" and self.text.isdigit():
            raise self.error("two numbers stand side by side; put an operator between them")
        fraction = re.match(
            r"\\[dt]?frac\s*(\{\d+\}|\d)\s*(\{\d+\}|\d)", self.tex[self.token.start :]
        )
        if last.kind == "num" and fraction and self.token.gap not in ("thin", "wide"):
            raise self.error(r"this may be a mixed number or a product; write + or \cdot")

    def at_factor(self) -> bool:
        text = self.text
        if text == "|":
            if self.token.side:
                return self.token.side == "open"
            return not self.in_bars and not calculus.at_evaluation_bar(self)
        if text == ".":
            return self.token.side == "open"
        if text in _BRACKETS or text in ("{", "_"):
            return not (text == "(" and self.token.gap == "wide")
        return (
            text.isdigit() or text in _PRIMARIES or text in (r"\infty", r"\dots")
        ) or names.at_name(self)

    def factor(self) -> Node:
        start = self.index
        node = self.primary()
        while True:
            if self.text == "^":
                if node.kind == "add":
                    raise self.error("braces are invisible in print; use brackets", start)
                node = self.power(node, start)
            elif self.accept("!"):
                key = "factorial2" if self.accept("!") else "factorial"
                node = self.node(start, "func", node, name=key)
            elif self.accept(r"\degree"):
                node = self.degrees(node, start)
            elif self.accept(r"\%"):
                node = self.node(start, "div", node, number(100), name="%")
            else:
                return node

    def degrees(self, angle: Node, start: int) -> Node:
        return self.node(start, "mul", angle, make("div", make("const", name="pi"), number(180)))

    def power(self, base: Node, start: int) -> Node:
        self.expect("^")
        if self.accept(r"\circ") or self.accept("{", r"\circ", "}"):
            return self.degrees(base, start)
        if self.accept("+") or self.accept("{", "+", "}"):
            return self.node(start, "func", base, number(0), name="max")
        for accent, key in ((r"\underline", "falling"), (r"\bar", "rising")):
            if self.peek().text == accent and not names.is_accented_name(self, 1):
                self.index += 2
                order = self.argument()
                self.expect("}")
                return self.node(start, "func", base, order, name=key)
        exponent = self.argument()
        if self.text == "^":
            raise self.error("a double superscript; group it with braces")
        return self.node(start, "pow", base, exponent)

    def argument(self) -> Node:
        """A TeX argument: a braced group, or else one token."""
        start = self.index
        if self.text == "{":
            return self.braces()
        if self.text.isdigit():
            return self.node(start, "num", name=self.advance().text)
        if spelling.is_letter(self.text):
            return self.node(start, "sym", name=self.advance().text)
        if self.text in (r"\infty", r"\frac", r"\sqrt"):
            return self.primary()
        raise self.error(f"expected an argument but found {self.text or 'the end'}")

    def braces(self) -> Node:
        start = self.index
        self.expect("{")
        if self.text == "}":
            raise self.error("these braces are empty")
        with self.nested():
            node = self.stacked(self.expression(), start)
        self.expect("}")
        return node.at(self.span_from(start)) if node.name == "stacked" else node

    def stacked(self, top: Node, start: int) -> Node:
        if self.accept(r"\over"):
            return self.node(start, "div", top, self.expression(), name="stacked")
        if self.accept(r"\choose"):
            binomial = function("binomial", top, self.expression())
            return self.node(start, "group", binomial.at(self.span_from(start + 1)), name="stacked")
        return top

    def primary(self) -> Node:
        start, text = self.index, self.text
        if calculus.at_differential(self):
            return calculus.differential(self)
        if text.isdigit() or (text == "." and self.peek().text.isdigit() and not self.token.side):
            return self.number()
        if hypergeometric := names.hypergeometric(self):
            return hypergeometric
        if text in _PRIMARIES and not self.token.word:
            with self.nested(self.in_bars):
                return _PRIMARIES[text](self)
        if text in _BRACKETS:
            return self.brackets()
        if text == "{":
            return names.name(self) if names.at_braced_letter(self) else self.braces()
        if text == "|":
            return self.bars()
        if text == "." and self.token.side == "open":
            self.advance()
            with self.nested():
                node = self.expression()
            self.accept(r"\right.")
            return self.node(start, "group", node)
        if self.accept(r"\infty"):
            return INFINITY.at(self.span_from(start))
        if self.accept(r"\dots"):
            return self.node(start, "dots")
        if names.at_name(self):
            return names.name(self)
        if text.startswith("\\") and text[1:].isalpha() and text not in spelling.CANONICAL.values():
            raise self.error(f"unknown or misplaced command {text}")
        raise self.error(f"expected an expression but found {text or 'the end'}")

    def number(self) -> Node:
        start, digits = self.index, ""
        while True:
            if (self.text.isdigit() and (not digits or self.continues_number())) or (
                self.text == "." and "." not in digits and self.peek().text.isdigit()
            ):
                digits += self.advance().text
            elif separator := self.digit_group_separator(digits):
                self.index += separator
            else:
                break
        if len(digits) > MAX_DIGITS:
            raise self.error(f"a number is limited to {MAX_DIGITS} digits", start)
        if "." in digits and self.text == r"\bar":
            return self.recurring_decimal(digits, start)
        if "." in digits:
            self.accept(r"\dots")
        return self.node(start, "num", name=digits)

    def continues_number(self) -> bool:
        # TeX ignores a blank, and a thin space groups digits in threes or fives.
        if self.token.gap != "thin":
            return self.token.gap != "wide"
        return bool(re.match(r"\d{3}|\d+\s*($|\\[lc]?dots)", self.tex[self.token.start :]))

    def digit_group_separator(self, digits: str) -> int:
        """How many tokens separate thousands here: `{,}`, `,\\!`, or a comma outside brackets."""
        marks = r"\{,\}|,\\!\s*" + ("|," if self.nesting == 0 else "")
        if "." in digits or not re.match(rf"({marks})\d{{3}}(?!\d)", self.tex[self.token.start :]):
            return 0
        return 3 if self.text == "{" else 1

    def recurring_decimal(self, digits: str, start: int) -> Node:
        self.expect(r"\bar")
        period = self.argument().name
        if not period.isdigit():
            raise self.error("expected recurring digits under the bar", start)
        unit = Fraction(1, 10 ** len(digits.partition(".")[2]))
        value = Fraction(digits) + unit * Fraction(int(period), 10 ** len(period) - 1)
        return self.node(start, "group", number(value))

    def brackets(self) -> Node:
        start, opener = self.index, self.text
        if self.peek().text.startswith(r"\begin{") and self.peek().text != r"\begin{cases}":
            return layouts.stacked_binomial(self)
        if special := names.bracket_family(self) or layouts.iverson_bracket(self):
            return special
        self.advance()
        with self.nested():
            inner = self.stacked(self.expression(), start)
        if self.text != _BRACKETS[opener]:
            found = self.text or "the end"
            if self.text and group_end(self.tokens, start) < len(self.tokens) - 1:
                raise self.error(f"expected {_BRACKETS[opener]} but found {found}")
            self.index = start
            raise self.error(f"this {opener} is not closed before {found}")
        self.advance()
        if opener in _ENCLOSING:
            return self.node(start, "func", inner, name=_ENCLOSING[opener])
        group = self.node(start, "group", inner)
        if calculus.at_bounds(self, opener):
            return calculus.evaluated(self, group, start)
        if self.accept("_"):
            return self.node(start, "func", inner, self.argument(), name="rising")
        return group

    def bars(self) -> Node:
        start = self.index
        self.advance()
        with self.nested(in_bars=True):
            inner = self.expression()
        self.expect("|")
        return self.node(start, "func", inner, name="abs")

    def arguments(self) -> list[Node]:
        """A bracketed list, in which commas, semicolons and bars all separate."""
        closer = _BRACKETS[self.advance().text]
        items = []
        with self.nested():
            while not self.accept(closer):
                if self.text in (",", ";", r"\mid"):
                    self.advance()
                elif self.text == "-" and self.peek().text == ";":
                    self.index += 2  # an empty parameter list
                else:
                    items.append(self.stacked(self.expression(), self.index))
                    if self.text not in (",", ";", r"\mid", closer):
                        raise self.error(f"expected {closer} but found {self.text or 'the end'}")
        return items
