"""A copy of a conjecture that reports its loops to a `Merger`, and otherwise does just the same.

The copy is compiled from her source, with two changes:

    for x in items: ...              for x in MERGER.loop(items, lambda: (a, b)): ...
    all(test(x) for x in items)      MERGER.consume(all, lambda LOOP: (test(x) for x in LOOP(items, lambda: (test,))))

A variable is *live* at some point if it may be read later, before it is assigned again. Each `lambda` without
arguments mentions the variables that are live when a round begins. The others are left out, since their old values
no longer matter and would keep equal states apart.
"""

from __future__ import annotations

import ast
import linecache
from collections.abc import Iterator, Sequence
from types import CodeType, FunctionType
from typing import Any

from .merging import CannotMerge, Merger
from .states import global_names

_MERGER = "_ctg_merger"
_LOOP = "_ctg_loop"

# With these, a variable can be read or changed where the source does not show it.
_UNTRACEABLE_NAMES = {"eval", "exec", "globals", "locals", "vars"}

# The liveness of variables is worked out only for these statements. A function with any other is left as it is.
_PLAIN_STATEMENTS = (
    *(ast.Assign, ast.AugAssign, ast.AnnAssign, ast.Expr, ast.Return, ast.Raise, ast.Assert, ast.Pass),
    *(ast.If, ast.For, ast.While, ast.Break, ast.Continue, ast.FunctionDef, ast.Import, ast.ImportFrom),
)
_UNPLAIN_EXPRESSIONS = ast.NamedExpr, ast.Yield, ast.YieldFrom, ast.Await


def with_watched_loops(function: Any, merger: Merger) -> Any:
    """A copy of the function, and of the helpers in its file, whose loops report to the merger.

    Raises:
        CannotMerge: If its source is not at hand, or has changed since it was loaded.
    """
    if type(function) is not FunctionType:
        raise CannotMerge("it is no plain function")
    rewriter = _Rewriter(function, merger)
    watched = rewriter.copy_of(function)
    if watched is function:
        raise CannotMerge("its source is not at hand")
    return watched


class _Rewriter:
    """Compiles one file as it is and with watched loops, and makes copies of its functions."""

    def __init__(self, function: FunctionType, merger: Merger) -> None:
        path = function.__code__.co_filename
        source = "".join(linecache.getlines(path, function.__globals__))
        try:
            tree = ast.parse(source)
            self._as_written = _functions_in(compile(tree, path, "exec", dont_inherit=True))
        except SyntaxError:
            raise CannotMerge("its source is not at hand") from None
        for node in ast.walk(tree):
            if isinstance(node, ast.Global | ast.Nonlocal):
                raise CannotMerge(f"line {node.lineno} of its file has global or nonlocal")
            if isinstance(node, ast.Name) and node.id in _UNTRACEABLE_NAMES:
                raise CannotMerge(f"line {node.lineno} of its file uses {node.id}")
        _watch_loops_in(tree)
        self._watched = _functions_in(
            compile(ast.fix_missing_locations(tree), path, "exec", dont_inherit=True)
        )
        self._own_globals = function.__globals__
        self._new_globals = {**function.__globals__, _MERGER: merger}
        self._names_done: set[str] = set()

    def copy_of(self, function: Any) -> Any:
        """The watched copy of a function of this file. Anything else is returned as it is."""
        if type(function) is not FunctionType or function.__globals__ is not self._own_globals:
            return function
        code = function.__code__
        key = code.co_qualname, code.co_firstlineno
        # The comparison also shows that the file has not changed. A function with attributes must stay one object.
        if self._as_written.get(key) != code or key not in self._watched or vars(function):
            return function
        if self._watched[key].co_freevars != code.co_freevars:
            return function
        copy = FunctionType(
            self._watched[key], self._new_globals, None, function.__defaults__, function.__closure__
        )
        copy.__kwdefaults__ = function.__kwdefaults__
        for name in global_names(code):
            if name in self._own_globals and name not in self._names_done:
                self._names_done.add(name)
                self._new_globals[name] = self.copy_of(self._own_globals[name])
        return copy


def _functions_in(code: CodeType) -> dict[tuple[str, int], CodeType]:
    """The code of each function that a `def` in this code makes, by its full name and its line."""
    found = {}
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            if constant.co_name.isidentifier():
                found[constant.co_qualname, constant.co_firstlineno] = constant
            found.update(_functions_in(constant))
    return found


def _watch_loops_in(tree: ast.Module) -> None:
    functions = [node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef) and _is_plain(node)]
    # All the liveness is worked out first, on her source as she wrote it.
    liveness = _Liveness()
    for function in functions:
        liveness.before(function.body, after=set())
    for function in functions:
        function.body = [_Comprehensions().visit(statement) for statement in function.body]
    for loop, readable in liveness.at_loops.items():
        loop.iter = _call(_method("loop"), loop.iter, _mention(readable))


def _is_plain(function: ast.FunctionDef) -> bool:
    for node in ast.walk(function):
        if isinstance(node, _UNPLAIN_EXPRESSIONS):
            return False
        if isinstance(node, ast.stmt) and not isinstance(node, _PLAIN_STATEMENTS):
            return False
    return True


class _Liveness:
    """Works out which variables may be read before they are assigned again, going backwards through the statements.

    Attributes:
        at_loops: For each `for`, those that may be read from the start of a round on.
    """

    def __init__(self) -> None:
        self.at_loops: dict[ast.For, set[str]] = {}
        self._at_next_round: set[str] = set()  # of the innermost loop, where `continue` goes
        self._after_the_loop: set[str] = set()  # where `break` goes

    def before(self, statements: Sequence[ast.stmt], after: set[str]) -> set[str]:
        """The variables that may be read from the first statement on, if those of `after` may be after the last."""
        live = after
        for statement in reversed(statements):
            live = self._before_one(statement, live)
        return live

    def _before_one(self, statement: ast.stmt, after: set[str]) -> set[str]:
        match statement:
            case ast.Assign(targets=targets):
                assigned = {name for target in targets for name in _names_bound_by(target)}
                return (after - assigned) | _names_read(statement)
            case ast.AugAssign(target=target):
                return after | _names_read(statement) | _names_bound_by(target)
            case ast.FunctionDef(name=name):
                return (after - {name}) | _names_read(statement)
            case ast.If(test=test, body=body, orelse=otherwise):
                return _names_read(test) | self.before(body, after) | self.before(otherwise, after)
            case ast.For() | ast.While():
                return self._before_loop(statement, after)
            case ast.Continue():
                return self._at_next_round
            case ast.Break():
                return self._after_the_loop
            case _:
                return after | _names_read(statement)

    def _before_loop(self, loop: ast.For | ast.While, after: set[str]) -> set[str]:
        if isinstance(loop, ast.For):
            # What the loop goes through may be lazy, and so read its variables in any round.
            read_each_round = _names_read(loop.iter) | _names_read(loop.target)
            assigned = _names_bound_by(loop.target)
        else:
            read_each_round = _names_read(loop.test)
            assigned = set()
        live = read_each_round | after | self.before(loop.orelse, after)

        outer = self._at_next_round, self._after_the_loop
        # One round leads to the next, so go through the body until nothing is added.
        while True:
            self._at_next_round, self._after_the_loop = live, after
            wider = live | (self.before(loop.body, live) - assigned)
            if wider == live:
                break
            live = wider
        self._at_next_round, self._after_the_loop = outer
        if isinstance(loop, ast.For):
            self.at_loops[loop] = live
        return live


def _names_bound_by(target: ast.expr) -> set[str]:
    return {
        node.id for node in ast.walk(target) if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)
    }


def _names_read(node: ast.AST) -> set[str]:
    """The variables that a piece of code reads, other than a comprehension's own."""
    if isinstance(node, ast.Name):
        return {node.id} if isinstance(node.ctx, ast.Load) else set()
    names = {name for child in ast.iter_child_nodes(node) for name in _names_read(child)}
    if isinstance(node, ast.GeneratorExp | ast.ListComp | ast.SetComp | ast.DictComp):
        own = {name for clause in node.generators for name in _names_bound_by(clause.target)}
        return (names - own) | _names_read(node.generators[0].iter)
    return names


class _Comprehensions(ast.NodeTransformer):
    """Rewrites each list or set comprehension, and each generator that is the only argument of a call."""

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        return node  # it has its own turn

    def visit_Call(self, node: ast.Call) -> ast.AST:
        is_sole_generator = len(node.args) == 1 and isinstance(node.args[0], ast.GeneratorExp)
        if is_sole_generator and isinstance(node.func, ast.Name) and not node.keywords:
            assert isinstance(node.args[0], ast.GeneratorExp)
            return self._consumed(node.func, node.args[0])
        return self.generic_visit(node)

    def visit_ListComp(self, node: ast.ListComp) -> ast.AST:
        return self._consumed(_method("make_list"), node)

    def visit_SetComp(self, node: ast.SetComp) -> ast.AST:
        return self._consumed(_method("make_set"), node)

    def _consumed(self, consumer: ast.expr, node: ast.GeneratorExp | ast.ListComp | ast.SetComp) -> ast.expr:
        readable = list(_readable_in_each_clause(node))
        self.generic_visit(node)
        for clause, names in zip(node.generators, readable, strict=True):
            clause.iter = _call(ast.Name(_LOOP, ast.Load()), clause.iter, _mention(names))
        elements = _lambda([_LOOP], ast.GeneratorExp(node.elt, node.generators))
        return ast.copy_location(_call(_method("consume"), consumer, elements), node)


def _readable_in_each_clause(node: ast.GeneratorExp | ast.ListComp | ast.SetComp) -> Iterator[set[str]]:
    """For each `for` of a comprehension, the variables that may be read from the start of its rounds on."""
    # A comprehension is a nest of loops, so build that nest, and treat it like any other.
    body: list[ast.stmt] = [ast.Expr(node.elt)]
    loops = []
    for clause in reversed(node.generators):
        tests: list[ast.stmt] = [ast.Expr(test) for test in clause.ifs]
        loop = ast.For(clause.target, clause.iter, [*tests, *body], [])
        loops.append(loop)
        body = [loop]
    liveness = _Liveness()
    liveness.before(body, after=set())

    own = {name for clause in node.generators for name in _names_bound_by(clause.target)}
    live_at_the_start = liveness.at_loops[loops[-1]] - _names_read(node.generators[0].iter)
    if live_at_the_start & own:
        raise CannotMerge(f"line {node.lineno} of its file reads a variable before its `for`")
    return (liveness.at_loops[loop] for loop in reversed(loops))


def _mention(names: set[str]) -> ast.expr:
    return _lambda([], ast.Tuple([ast.Name(name, ast.Load()) for name in sorted(names)], ast.Load()))


def _lambda(parameters: list[str], body: ast.expr) -> ast.expr:
    arguments = ast.arguments([], [ast.arg(name) for name in parameters], None, [], [], None, [])
    return ast.Lambda(arguments, body)


def _method(name: str) -> ast.expr:
    return ast.Attribute(ast.Name(_MERGER, ast.Load()), name, ast.Load())


def _call(function: ast.expr, *arguments: ast.expr) -> ast.expr:
    return ast.Call(function, list(arguments), [])
