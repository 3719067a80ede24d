"""Calls of SQLite's functions: what each needs, and the kind of value that it gives."""

from collections.abc import Sequence

from stwidgets.base.errors import InputError
from stwidgets.data.sql.dates import DAY, as_date, needs_iso
from stwidgets.data.sql.functions import Functions
from stwidgets.data.sql.operands import Kind, Operand

_NEED_NUMBERS = {"abs", "avg", "round", "sum", "total"}
_GIVE_NUMBERS = _NEED_NUMBERS | {"count", "instr", "julianday", "length", "unixepoch"}
_GIVE_TEXT = {"lower", "ltrim", "replace", "rtrim", "strftime", "substr", "substring", "time", "trim", "upper"}
_GIVE_AN_ARGUMENT = {"coalesce", "ifnull", "max", "min", "nullif"}
_DATE_ARGUMENT = {"date": 0, "datetime": 0, "julianday": 0, "strftime": 1, "time": 0, "unixepoch": 0}


def called(name: str, arguments: Sequence[Operand], functions: Functions) -> Operand:
    lower = name.lower()
    if lower in ("min", "max") and (ordered := [each for each in arguments if each.order]):
        raise InputError(f"{name} would go by the alphabet, not by the order of {ordered[0].shown}. Use < or >.")
    given = [_argument(lower, at, each, functions) for at, each in enumerate(arguments)]
    sql = f"{name}({', '.join(given)})"
    if lower == "datetime":  # In our own form, which leaves midnight out.
        return Operand(f"replace({sql}, ' 00:00:00', '')", "date")
    if lower == "date":
        return Operand(sql, "date", span=DAY)
    if lower in _GIVE_AN_ARGUMENT:
        return Operand(sql, shared_kind(arguments))
    if lower == "iif":
        return Operand(sql, shared_kind(arguments[1:]))
    return Operand(sql, "number" if lower in _GIVE_NUMBERS else "text" if lower in _GIVE_TEXT else "unknown")


def shared_kind(choices: Sequence[Operand]) -> Kind:
    kinds = {each.kind for each in choices} - {"null"}
    if kinds == {"number", "boolean"}:
        return "number"
    return kinds.pop() if len(kinds) == 1 else "unknown"


def _argument(function: str, at: int, argument: Operand, functions: Functions) -> str:
    if function in _NEED_NUMBERS and argument.kind in ("text", "date"):
        return functions.as_number(argument)
    if _DATE_ARGUMENT.get(function) == at and needs_iso(argument):
        return as_date(argument, functions).sql
    return argument.sql
