"""A parser that follows a condition's expressions and passes everything else on as it is.

SQLite remains the judge of syntax. Each column gets a name of ours, so that no user's name reaches a statement.
That also undoes two of SQLite's traps: names that differ in case are one, and a misspelled name in double
quotes silently becomes text.
"""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import replace

import pandas as pd

from stwidgets.base.errors import InputError, unknown
from stwidgets.data.sql import comparisons
from stwidgets.data.sql.calls import called, shared_kind
from stwidgets.data.sql.functions import Functions
from stwidgets.data.sql.long_numbers import guarded
from stwidgets.data.sql.operands import Operand, column_operand, text_operand
from stwidgets.data.sql.tokens import Token, tokens_of

Columns = Mapping[Hashable, Callable[[], pd.Series]]
Part = Operand | str  # An expression, or a keyword or comma between two.

_NEVER_COLUMNS = {"AND", "OR", "NOT", "IN", "IS", "NULL", "LIKE", "BETWEEN", "SELECT", "FROM", "WHERE"}
_SEPARATORS = {
    *(",", "AND", "OR", "NOT", "WHEN", "THEN", "ELSE", "AS", "DISTINCT", "ALL", "SELECT", "FROM", "WHERE", "ON"),
    *("HAVING", "BY", "LIMIT", "OFFSET", "UNION", "EXCEPT", "INTERSECT", "VALUES", "WITH", "JOIN", "USING"),
}
_ENDS = {"", ")", "END"}
_BEFORE_A_TRUTH = ("AND", "OR", "NOT", "WHEN", "WHERE", "HAVING")
_WINDOW_FRAMES = ("ROWS", "RANGE", "GROUPS")
_LONGEST_TRANSLATION = 2_000_000
_END = Token("end", "", 0)


class Translation:
    """The condition as `sql`, with the `columns` and the `functions` that it needs."""

    def __init__(self, source: str, columns: Columns) -> None:
        self._source, self._fetch = source, columns
        self._names = {str(name): name for name in columns}
        self._folded_names = {text.casefold(): name for text, name in reversed(self._names.items())}
        self._tokens, self._at = tokens_of(source, self._names), 0
        self.columns: dict[Hashable, Operand] = {}
        self.functions = Functions()
        self._take("WHERE")
        try:
            self.sql = self._joined(self._parts(), is_condition=True)
        except RecursionError:
            raise InputError("The condition is nested too deeply. Make it simpler.") from None
        if self._peek() is not _END:
            raise self._syntax_error()

    def _peek(self, ahead: int = 0) -> Token:
        return self._tokens[self._at + ahead] if self._at + ahead < len(self._tokens) else _END

    def _next(self) -> Token:
        token = self._peek()
        self._at += 1
        return token

    def _symbol(self, ahead: int = 0) -> str:
        """A coming keyword or sign, in capitals. A column named like a keyword is none."""
        token = self._peek(ahead)
        return "a column" if self._column_name(ahead) is not None else token.text.upper()

    def _take(self, *symbols: str) -> str | None:
        return self._next().text.upper() if self._symbol() in symbols else None

    def _expect(self, symbol: str) -> None:
        if not self._take(symbol):
            raise self._syntax_error()

    def _syntax_error(self) -> InputError:
        place = "at its end" if self._peek() is _END else f"at character {self._peek().start + 1}"
        return InputError(f"The condition cannot be run: syntax error {place}.")

    def _column_name(self, ahead: int = 0) -> Hashable | None:
        token = self._peek(ahead)
        is_plain_word = token.kind == "word" and token.text.upper() not in _NEVER_COLUMNS
        if token.kind == "name" or (
            is_plain_word and not token.text[0].isdigit() and self._peek(ahead + 1).text != "("
        ):
            return self._names.get(token.unquoted, self._folded_names.get(token.unquoted.casefold()))
        return None

    def _as_written(self, operand: Operand, first: Token) -> Operand:
        """The operand, with the user's words for it, from `first` up to the latest token."""
        if len(operand.sql) > _LONGEST_TRANSLATION:  # Each BETWEEN within a BETWEEN doubles it.
            raise InputError("The condition is nested too deeply. Make it simpler.")
        shown = self._source[first.start : self._tokens[self._at - 1].end]
        return replace(operand, shown=shown if len(shown) <= 80 else f"{shown[:77]}...")

    def _parts(self, *stops: str) -> list[Part]:
        """Everything up to one of the `stops`, or to the end of the condition or of its brackets."""
        parts: list[Part] = []
        while self._symbol() not in (*_ENDS, *stops):
            parts.append(self._take(*_SEPARATORS) or self._predicate())
        return parts

    def _joined(self, parts: list[Part], is_condition: bool = False) -> str:
        """The parts as SQL. Text that stands alone as a condition, such as 'True', would always be false."""
        words = []
        for at, part in enumerate(parts):
            if isinstance(part, str):
                words.append(part)
                continue
            before, after = parts[at - 1] if at else None, parts[at + 1] if at + 1 < len(parts) else None
            is_truth = before in _BEFORE_A_TRUTH or after in ("AND", "OR") or (is_condition and len(parts) == 1)
            words.append(
                self.functions.as_number(part, or_truth=True) if is_truth and part.kind == "text" else part.sql
            )
        return " ".join(words)

    def _predicate(self) -> Operand:
        first = self._peek()
        value = self._sum()
        while (test := self._test(value)) is not None:
            value = self._as_written(Operand(test, "boolean"), first)
        return value

    def _test(self, value: Operand) -> str | None:
        """The comparison of `value` that comes next, if one does."""
        if self._peek().kind == "compare":
            operator, other = self._next().text, self._sum()
            if self._peek().kind == "compare":
                raise InputError("SQL does not chain comparisons. Write 1 < x AND x < 4.")
            return comparisons.compared(value, operator, other, self.functions)
        if self._take("IS"):
            words = ["IS", self._take("NOT"), self._take("DISTINCT"), self._take("FROM")]
            return comparisons.compared(value, " ".join(filter(None, words)), self._sum(), self.functions)
        negated = self._symbol() == "NOT"
        keyword = self._symbol(negated)
        if keyword not in ("IN", "BETWEEN", "LIKE", "GLOB", "ISNULL", "NOTNULL", "NULL" if negated else None):
            return None
        self._at += 1 + negated
        if keyword == "IN":
            return self._among(value, negated)
        if keyword == "BETWEEN" and value.sql.upper() not in _WINDOW_FRAMES:
            low = self._sum()
            self._expect("AND")
            return comparisons.between(value, low, self._sum(), negated, self.functions)
        operator = f"NOT {keyword}" if negated else keyword
        if keyword == "LIKE":
            pattern = self._sum()
            escape = f" ESCAPE _folded({self._sum().sql})" if self._take("ESCAPE") else ""
            return f"_folded({value.sql}) {operator} _folded({pattern.sql}){escape}"
        return f"{value.sql} {operator} {self._sum().sql if keyword == 'GLOB' else ''}"

    def _among(self, value: Operand, negated: bool) -> str:
        if self._symbol() != "(":
            raise InputError("IN takes a list in round brackets, as in code IN ('01', '06').")
        if self._symbol(1) in ("SELECT", "WITH", "VALUES"):
            return comparisons.among_rows(value, self._atom(), negated, self.functions)
        return comparisons.among(value, self._items(self._bracketed()), negated, self.functions)

    def _sum(self) -> Operand:
        first = self._peek()
        total = self._product()
        while operator := self._take("+", "-", "<<", ">>"):
            sql = f"{self.functions.as_number(total)} {operator} {self.functions.as_number(self._product())}"
            total = self._as_written(Operand(sql, "number"), first)
        return total

    def _product(self) -> Operand:
        first = self._peek()
        product = self._concatenation()
        while self._symbol() in ("*", "/", "%"):
            self._refuse_percentage(product)
            operator = self._next().text
            left, right = self.functions.as_number(product), self.functions.as_number(self._concatenation())
            # In SQLite, cases / population is zero if both are whole numbers.
            forms = {"*": f"{left} * {right}", "/": f"{left} * 1.0 / {right}", "%": f"_remainder({left}, {right})"}
            product = self._as_written(Operand(forms[operator], "number"), first)
        return product

    def _refuse_percentage(self, value: Operand) -> None:
        sign, after = self._peek(), self._symbol(1)
        if sign.text != "%":
            return
        is_attached = self._peek(-1).kind == "number" and self._peek(-1).end == sign.start
        if after in _ENDS | _SEPARATORS or self._peek(1).kind == "compare" or (is_attached and after in "+-*/"):
            raise InputError(
                f"In SQL % gives a remainder, so {value.shown}% is no percentage. Write it as the column holds it: "
                f"{value.shown}, or {value.shown} / 100."
            )

    def _concatenation(self) -> Operand:
        first = self._peek()
        whole = self._signed()
        while operator := self._take("||", "->", "->>"):
            sql = f"{whole.sql} {operator} {self._signed().sql}"
            whole = self._as_written(Operand(sql, "text" if operator == "||" else "unknown"), first)
        return whole

    def _signed(self) -> Operand:
        first = self._peek()
        if sign := self._take("-", "+"):
            return self._as_written(Operand(f"{sign} {self.functions.as_number(self._signed())}", "number"), first)
        value = self._atom()
        if self._take("COLLATE"):
            return Operand(f"{value.sql} COLLATE {self._atom().sql}", value.kind, value.shown, value.literal)
        return value

    def _atom(self) -> Operand:
        first = self._peek()
        if self._take("NOT"):
            return self._as_written(Operand(f"({self._joined(['NOT', self._predicate()])})", "boolean"), first)
        if self._symbol() in _ENDS | _SEPARATORS:
            raise self._syntax_error()
        if self._symbol() == "(":
            operand = self._group()
        elif self._take("CASE"):
            operand = self._case()
        elif first.kind == "word" and self._peek(1).text == "(":
            operand = self._call()
        elif first.kind == "word" and self._peek(1).text == ".":
            self._at += 2
            column = self._atom()
            operand = replace(column, sql=f"{first.text}.{column.sql}")
        elif (name := self._column_name()) is not None:
            operand = self._column(name, self._next())
        else:
            operand = self._literal(self._next())
        return self._as_written(operand, first)

    def _column(self, name: Hashable, token: Token) -> Operand:
        if name not in self.columns:
            self.columns[name] = column_operand(self._fetch[name](), f"_column{len(self.columns)}", token.text)
        column = self.columns[name]
        return column if column.digits is None else guarded(column, self.functions)

    def _literal(self, token: Token) -> Operand:
        if token.kind == "name":
            raise InputError(f"{unknown('column', token.unquoted, self._names)} Text takes single quotes.")
        if token.kind == "text":
            return text_operand(token.unquoted, token.text)
        if token.kind == "date":
            return replace(text_operand(token.text, token.text), kind="date")
        if token.kind == "number":
            return Operand(token.text, "number", literal=token.text)
        if token.text.upper() in ("TRUE", "FALSE"):
            return Operand(token.text, "boolean")
        return Operand(token.text, "null" if token.text.upper() == "NULL" else "unknown")

    def _bracketed(self) -> list[Part]:
        self._expect("(")
        parts = self._parts()
        self._expect(")")
        return parts

    def _items(self, parts: list[Part]) -> list[Operand]:
        """What stands between commas."""
        items: list[list[Part]] = [[]]
        for part in parts:
            if part == ",":
                items.append([])
            else:
                items[-1].append(part)
        return [self._merged(item) for item in items] if parts else []

    def _merged(self, parts: list[Part]) -> Operand:
        if len(parts) == 1 and isinstance(parts[0], Operand):
            return parts[0]
        return Operand(self._joined(parts))

    def _group(self) -> Operand:
        parts = self._bracketed()
        value = self._merged(parts)
        if parts[:1] == ["SELECT"]:
            # A subquery has the kind of what it selects.
            selected = next((part for part in parts if isinstance(part, Operand)), value)
            return Operand(f"({value.sql})", selected.kind, order=selected.order, span=selected.span)
        return replace(value, sql=f"({value.sql})")

    def _call(self) -> Operand:
        name = self._next().text
        parts = self._bracketed()
        if name.upper() == "CAST":
            sql = self._joined(parts)
            is_text = any(word in sql.rpartition(" AS ")[2].upper() for word in ("TEXT", "CHAR"))
            return Operand(f"CAST({sql})", "text" if is_text else "number")
        call = called(name, self._items(parts), self.functions)
        while clause := self._take("FILTER", "OVER"):
            call = replace(call, sql=f"{call.sql} {clause} {self._atom().sql}")
        return call

    def _case(self) -> Operand:
        subject = None if self._symbol() == "WHEN" else self._predicate()
        words, results = ["CASE"], []
        while self._take("WHEN"):
            test = self._parts("THEN")
            self._expect("THEN")
            results.append(self._merged(self._parts("WHEN", "ELSE")))
            if subject is not None:
                test = [Operand(comparisons.compared(subject, "=", self._merged(test), self.functions))]
            words += [self._joined(["WHEN", *test]), "THEN", results[-1].sql]
        if self._take("ELSE"):
            results.append(self._merged(self._parts()))
            words += ["ELSE", results[-1].sql]
        self._expect("END")
        return Operand(" ".join([*words, "END"]), shared_kind(results))
