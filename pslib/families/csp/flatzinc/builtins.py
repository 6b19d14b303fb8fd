"""The predicates on integers and Booleans: FlatZinc's own, and those that `mznlib` keeps whole."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from pslib.errors import InputError
from pslib.families.csp.flatzinc.writer import Writer
from pslib.propagation import constraints as kinds
from pslib.propagation.constraints import Range, same_length
from pslib.propagation.integers import common

__all__ = ["define_constraint"]

Writing = Callable[..., None]

#: By name and number of arguments: a signature (see `writer`), and a function of a `Writer`
#: and those arguments.
PREDICATES: dict[tuple[str, int], tuple[str, Writing]] = {}


def define(names: str, signature: str, write: Writing) -> None:
    for name in names.split():
        PREDICATES[name, len(signature)] = signature, write


def define_constraint(names: str, signature: str, kind: Callable[..., kinds.Constraint]) -> None:
    """Give a class of constraint its name in FlatZinc and MiniZinc.

    Parameters
    ----------
    names : str
        The predicate's name, or several with spaces between them.
    signature : str
        A letter for each argument: `x` for an integer variable, `c` for an integer constant, and
        `X` or `C` for an array of them. The module `writer` has the other letters.
    kind : subclass of Constraint
        It is called with those arguments.
    """

    def write(writer: Writer, *arguments: Any) -> None:
        writer.model.add(kind(*(list(one) if isinstance(one, list) else one for one in arguments)))

    define(names, signature, write)


def define_condition(name: str, signature: str, write: Writing, also_reified: str = "") -> None:
    """`write` makes its last argument, a literal, true exactly when the condition holds."""

    def always(writer: Writer, *arguments: Any) -> None:
        write(writer, *arguments, writer.model.true)

    def implied(writer: Writer, *arguments: Any) -> None:
        holds = writer.model.boolean()
        write(writer, *arguments[:-1], holds)
        writer.model.clause([arguments[-1] ^ 1, holds])

    define(name, signature, always)
    define(f"{name}_reif {also_reified}", signature + "b", write)
    define(f"{name}_imp", signature + "b", implied)


def _linear(
    relation: str, writer: Writer, factors: list[int], xs: list[int], constant: int, literal: int
) -> None:
    same_length(factors, xs)
    terms = zip(factors, xs, strict=True)
    writer.model.linear(terms, relation, constant, literal, writer.strength == "arc")


def _comparison(relation: str, gap: int, writer: Writer, x: int, y: int, literal: int) -> None:
    writer.model.linear([(1, x), (-1, y)], relation, -gap, literal)


def _bool_linear(
    relation: str, writer: Writer, factors: list[int], ys: list[int], total: int, literal: int
) -> None:
    same_length(factors, ys)
    _linear(relation, writer, [*factors, -1], [*ys, total], 0, literal)


def any_of(writer: Writer, literals: list[int], literal: int) -> None:
    writer.model.clause([*literals, literal ^ 1])
    for one in () if writer.model.truth(literal) else literals:
        writer.model.clause([one ^ 1, literal])


def _negated(literals: Iterable[int]) -> list[int]:
    return [literal ^ 1 for literal in literals]


def _differ(writer: Writer, a: int, b: int, literal: int) -> None:
    for flip_a, flip_b in ((0, 0), (0, 1), (1, 0), (1, 1)):
        writer.model.clause([a ^ flip_a, b ^ flip_b, literal ^ flip_a ^ flip_b ^ 1])


def _odd(writer: Writer, literals: list[int], literal: int) -> None:
    false = writer.model.true ^ 1
    so_far, *middle, last = [false] * (2 - len(literals)) + literals
    for one in middle:
        before, so_far = so_far, writer.model.boolean()
        _differ(writer, before, one, so_far)
    _differ(writer, so_far, last, literal)


def _times(writer: Writer, x: int, y: int, product: int) -> None:
    for one, other in ((x, y), (y, x)):
        if (factor := writer.model.value(one)) is not None:
            return writer.model.linear([(factor, other), (-1, product)], "==", 0)
    writer.model.add(kinds.Product(x, y, product))


def _extremum(sign: int, writer: Writer, result: int, xs: list[int]) -> None:
    if not xs:
        raise InputError("its array is empty")
    writer.model.add(kinds.Extremum(list(xs), result, sign))


def _element(are_constants: bool, writer: Writer, index: int, items: Any, result: int) -> None:
    writer.model.element(index, writer.shared(items, are_constants), result)


def _nonshifted(writer: Writer, *arguments: Any) -> None:
    """The indices count as the model's do, which only the array's shape can tell."""
    *indices, items, result = arguments
    model, shape = writer.model, getattr(items, "shape", [(1, len(items))])
    if len(shape) != len(indices):
        raise InputError(f"its array must have {len(indices)} index sets, not {len(shape)}")
    index, first = indices[0], shape[0][0]
    if len(indices) == 2:
        index, first = model.variable([(1, len(items))]), 1
        (top, _), (left, right) = shape
        for one, ends in zip(indices, shape, strict=True):
            model.restrict(one, [ends])
        terms = [(right - left + 1, indices[0]), (1, indices[1]), (-1, index)]
        model.linear(terms, "==", (right - left + 1) * top + left - 1, arc=True)
    model.element(index, writer.shared(items, False), result, first)


def _all_different(writer: Writer, xs: list[int]) -> None:
    writer.model.add(kinds.AllDifferent(list(xs), writer.strength))


def _table(writer: Writer, xs: list[int], cells: list[int]) -> None:
    if not xs or len(cells) % len(xs):
        raise InputError(f"{len(cells)} values make no rows for {len(xs)} variables")
    writer.model.add(kinds.Table(list(xs), list(zip(*[iter(cells)] * len(xs), strict=True))))


def _regular(
    writer: Writer,
    xs: list[int],
    states: int,
    symbols: int,
    following: list[int],
    start: int,
    accepting: list[Range],
    first_symbol: int = 1,
) -> None:
    """MiniZinc counts states from 1, and has 0 for no transition."""
    if min(states, symbols) < 1 or len(following) != states * symbols:
        raise InputError(f"{len(following)} transitions do not fit {states} × {symbols}")
    if not 1 <= start <= states or min(following) < 0 or max(following) > states:
        raise InputError(f"its states must lie from 1 to {states}")
    transitions = [
        (place // symbols, first_symbol + place % symbols, state - 1)
        for place, state in enumerate(following)
        if state
    ]
    final = [s for low, high in common(accepting, [(1, states)]) for s in range(low - 1, high)]
    writer.model.add(kinds.Regular(list(xs), transitions, start - 1, final))


def _inverse(writer: Writer, forward: list[int], backward: list[int], *firsts: int) -> None:
    writer.model.add(kinds.Inverse(list(forward), list(backward), *firsts))
    if writer.strength == "arc":
        _all_different(writer, forward)


def _circuit(writer: Writer, successors: list[int], first: int = 1) -> None:
    """In MiniZinc no node is its own successor, even if it is the only one."""
    if len(successors) == 1:
        writer.model.clause([])
    elif successors:
        writer.model.add(kinds.Circuit(list(successors), first))


for _name, _relation in (("eq", "=="), ("ne", "!="), ("le", "<=")):
    define_condition(f"int_{_name}", "xx", partial(_comparison, _relation, 0))
    define_condition(f"int_lin_{_name}", "CXc", partial(_linear, _relation))
    define_condition(f"bool_lin_{_name}", "CYx", partial(_bool_linear, _relation))
define_condition("int_lt", "xx", partial(_comparison, "<=", 1))

define_condition("bool_eq", "bb", lambda w, a, b, r: _differ(w, a, b, r ^ 1))
define_condition("bool_ne", "bb", _differ)
define_condition("bool_not", "bb", _differ)
define_condition("bool_le", "bb", lambda w, a, b, r: any_of(w, [a ^ 1, b], r))
define_condition("bool_lt", "bb", lambda w, a, b, r: any_of(w, [a, b ^ 1], r ^ 1))
define_condition("bool_clause", "BB", lambda w, yes, no, r: any_of(w, yes + _negated(no), r))
# These have their reified forms under their own names.
for _name, _signature, _write in (
    ("bool_xor", "bb", _differ),
    ("bool_or", "bb", lambda w, a, b, r: any_of(w, [a, b], r)),
    ("bool_and", "bb", lambda w, a, b, r: any_of(w, [a ^ 1, b ^ 1], r ^ 1)),
    ("array_bool_xor", "B", _odd),
    ("array_bool_or", "B", any_of),
    ("array_bool_and", "B", lambda w, literals, r: any_of(w, _negated(literals), r ^ 1)),
):
    define_condition(_name, _signature, _write, also_reified=_name)

define("bool2int", "yx", lambda w, y, x: w.model.linear([(1, y), (-1, x)], "==", 0))
define("int_plus", "xxx", lambda w, *xs: _linear("==", w, [1, 1, -1], [*xs], 0, w.model.true))
define("int_times", "xxx", _times)
define_constraint("int_div", "xxx", kinds.Quotient)
define_constraint("int_mod", "xxx", kinds.Remainder)
define_constraint("int_pow int_pow_fixed", "xxx", kinds.Power)
define_constraint("int_abs", "xx", kinds.Absolute)
define("int_max", "xxx", lambda w, x, y, result: _extremum(1, w, result, [x, y]))
define("int_min", "xxx", lambda w, x, y, result: _extremum(-1, w, result, [x, y]))
define("array_int_maximum", "xX", partial(_extremum, 1))
define("array_int_minimum", "xX", partial(_extremum, -1))

define("array_int_element", "xCx", partial(_element, True))
define("array_bool_element", "xTy", partial(_element, True))
for _name, _signature in (("int", "Xx"), ("bool", "Yy")):
    define(f"array_var_{_name}_element", "x" + _signature, partial(_element, False))
    define(f"array_var_{_name}_element_nonshifted", "x" + _signature, _nonshifted)
    define(f"array_var_{_name}_element2d_nonshifted", "xx" + _signature, _nonshifted)

# FlatZinc's arrays count from 1, so the pslib_ forms say where the model's own start.
define("fzn_all_different_int all_different_int", "X", _all_different)
define("pslib_table_int fzn_table_int", "XC", _table)
define("pslib_table_bool fzn_table_bool", "YT", _table)
define("fzn_regular", "XccCcs", _regular)
define("pslib_regular", "XccCcsc", _regular)
define("fzn_inverse", "XX", _inverse)
define("pslib_inverse", "XXcc", _inverse)
define("fzn_circuit", "X", _circuit)
define("pslib_circuit", "Xc", _circuit)
define_constraint("fzn_cumulative", "XXXx", kinds.Cumulative)
define_constraint("fzn_disjunctive", "XX", kinds.NoOverlap)
define_constraint("fzn_disjunctive_strict", "XX", partial(kinds.NoOverlap, strict=True))
