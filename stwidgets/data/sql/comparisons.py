"""Comparisons with both sides brought to one kind. To SQLite any text is more than any number."""

from collections.abc import Sequence

from stwidgets.base.errors import InputError, listing, unknown
from stwidgets.data.sql.dates import date_sides, is_about_dates
from stwidgets.data.sql.functions import Functions
from stwidgets.data.sql.long_numbers import exact_key, need_exact_keys
from stwidgets.data.sql.operands import Operand

_ORDERINGS = ("<", "<=", ">", ">=")


def compared(left: Operand, operator: str, right: Operand, functions: Functions) -> str:
    first, second = _sides(left, right, operator in _ORDERINGS, functions)
    return f"{first} {operator} {second}"


def between(value: Operand, low: Operand, high: Operand, negated: bool, functions: Functions) -> str:
    within = f"({compared(value, '>=', low, functions)} AND {compared(value, '<=', high, functions)})"
    return f"(NOT {within})" if negated else within


def among(value: Operand, items: Sequence[Operand], negated: bool, functions: Functions) -> str:
    """One IN for each form that the value takes against the items: as text, as a number, as a day."""
    lists: dict[str, list[str]] = {}
    for item in items:
        form, entry = _sides(value, item, False, functions)
        lists.setdefault(form, []).append(entry)
    found = " OR ".join(f"{form} IN ({', '.join(entries)})" for form, entries in lists.items()) or "0"
    return f"(NOT ({found}))" if negated else f"({found})"


def among_rows(value: Operand, rows: Operand, negated: bool, functions: Functions) -> str:
    """IN with a subquery, whose rows cannot be converted from outside."""
    if rows.kind == "unknown":
        form = value.sql
    else:
        form, converted = _sides(value, rows, False, functions)
        if converted != rows.sql:
            raise InputError(f"{value.shown} and {rows.shown} hold different kinds of value. Convert one with CAST.")
    return f"{form} {'NOT IN' if negated else 'IN'} {rows.sql}"


def _sides(left: Operand, right: Operand, is_ordering: bool, functions: Functions) -> tuple[str, str]:
    if need_exact_keys(left, right):
        return exact_key(left, functions), exact_key(right, functions)
    asks_if_blank = not is_ordering and "" in (left.literal, right.literal)
    if asks_if_blank or "null" in (left.kind, right.kind):
        return left.sql, right.sql
    if is_ordering and (order := left.order or right.order) and not (left.is_numeric or right.is_numeric):
        return _rank(left, order, functions), _rank(right, order, functions)
    if is_about_dates(left, right):
        return date_sides(left, right, not is_ordering, functions)
    if left.is_numeric or right.is_numeric:
        or_truth = "boolean" in (left.kind, right.kind)
        return functions.as_number(left, or_truth=or_truth), functions.as_number(right, or_truth=or_truth)
    return left.sql, right.sql


def _rank(operand: Operand, order: tuple[str, ...], functions: Functions) -> str:
    """SQL for the operand's place among ordered categories, where 'low' comes before 'high'."""
    if operand.order and operand.order != order:
        raise InputError(f"{operand.shown} is not ordered as the other side is: {listing(order)}.")
    ranks = {label: rank for rank, label in enumerate(order)}

    def rank_of(label: str) -> int:
        if label not in ranks:
            raise unknown("category", label, order)
        return ranks[label]

    if operand.literal is not None:
        return str(rank_of(operand.literal))
    return functions.converted(operand, order, lambda: rank_of)
