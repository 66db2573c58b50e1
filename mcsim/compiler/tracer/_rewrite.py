"""Recompiles a function with its branches as calls of `_joining`, where its source is at hand."""

import ast
import copy
import dis
import functools
import itertools
import linecache
from collections.abc import Iterator
from types import CodeType
from typing import Any

from mcsim.compiler._fingerprint import nested_code

#: The global under which rewritten code finds `_joining`.
JOINING = "_mcsim_joining"
_RESULT, _ITEM = "_mcsim_result", "_mcsim_item"
_SIMPLE = (ast.Assign, ast.AugAssign, ast.AnnAssign, ast.If, ast.For, ast.Pass)
_TIED_TO_THE_FRAME = (ast.NamedExpr, ast.Yield, ast.YieldFrom, ast.Await)
# What these do to a Python object cannot be undone for the other side of a branch.
_CHANGING = {
    *("add", "append", "appendleft", "clear", "discard", "extend", "insert", "next", "pop"),
    *("popitem", "popleft", "remove", "reverse", "send", "setdefault", "sort", "super", "update"),
}
_FORK = f"""
with {JOINING}.Fork({{site!r}}, TEST, locals(), {{names!r}}, {{changed!r}}) as {{fork}}:
    if {{fork}}.first: pass
    if {{fork}}.both: [{{targets}}] = {{fork}}.switch(locals())
    if {{fork}}.second: pass
    if {{fork}}.both: [{{targets}}] = {{fork}}.join(locals())
"""


def with_joined_branches(code: CodeType) -> CodeType:
    """The rewritten code, or `code` itself where the source is missing or has changed since."""
    source = "".join(linecache.getlines(code.co_filename))
    return _rewritten(code, code.co_filename, source) if source else code


@functools.lru_cache(maxsize=512)
def _rewritten(code: CodeType, file: str, source: str) -> CodeType:
    meaning = _meaning(code)
    asks = any("JUMP" in name or name == "IS_OP" for name, _ in meaning)
    if code.co_name == "<lambda>" or not asks:
        return code
    place = code.co_name, code.co_firstlineno
    original, changed = _compile_both(file, source)
    if place in original and _meaning(original[place]) == meaning:
        return changed[place] if changed[place].co_freevars == code.co_freevars else code
    return code


@functools.lru_cache(maxsize=32)
def _compile_both(file: str, source: str) -> list[dict[tuple[str, int], CodeType]]:
    try:
        trees = (
            ast.parse(source),
            ast.fix_missing_locations(_Rewriter(file).visit(ast.parse(source))),
        )
        modules = [compile(tree, file, "exec", dont_inherit=True) for tree in trees]
    except (SyntaxError, ValueError):
        return [{}, {}]
    return [{(c.co_name, c.co_firstlineno): c for c in nested_code(each)} for each in modules]


def _meaning(code: CodeType) -> list[tuple[str, Any]]:
    """The instructions, without what differs between compiling a file and a notebook's cell."""
    return [
        (
            step.opname.replace("METHOD", "ATTR"),
            None
            if step.opcode in dis.hasjrel or isinstance(step.argval, CodeType)
            else step.argval,
        )
        for each in nested_code(code)
        for step in dis.get_instructions(each)
        if step.opname not in ("PUSH_NULL", "EXTENDED_ARG")
    ]


class _Rewriter(ast.NodeTransformer):
    def __init__(self, file: str) -> None:
        self._file, self._serial, self._active = file, itertools.count(), False

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        outside = self._active
        self._active = not _contains(node, (ast.Global, ast.Nonlocal, ast.ClassDef))
        if self._active:
            node.body = _single_return(node.body)
        self.generic_visit(node)
        self._active = outside
        return node

    def visit_For(self, node: ast.For) -> ast.AST:
        node.body = _without_continue(node.body)
        return self.generic_visit(node)

    def visit_Subscript(self, node: ast.Subscript) -> ast.AST:
        may_vary = isinstance(node.slice, ast.Name | ast.Call | ast.BinOp | ast.Subscript)
        self.generic_visit(node)
        if self._active and may_vary and isinstance(node.ctx, ast.Load):
            return _call("item", node, node.value, node.slice)
        return node

    def visit_If(self, node: ast.If) -> ast.AST | list[Any]:
        if self._active and (append := _common_append(node)) is not None:
            return [self.visit(node), append]
        if not (self._active and _is_joinable([*node.body, *node.orelse])):
            return self.generic_visit(node)
        names, changed = _assigned(node)
        self.generic_visit(node)
        site = self._site()
        fork, targets = f"_mcsim_fork_{next(self._serial)}", ", ".join(names)
        text = _FORK.format(site=site, names=names, changed=changed, fork=fork, targets=targets)
        joined: Any = ast.parse(text).body[0]
        for part in ast.walk(joined):
            ast.copy_location(part, node.test)
        joined.items[0].context_expr.args[1] = node.test
        joined.body[0].body, joined.body[2].body = node.body, node.orelse or joined.body[2].body
        return joined

    def visit_IfExp(self, node: ast.IfExp) -> ast.AST:
        joinable = self._active and _is_joinable([node])
        self.generic_visit(node)
        if not joinable:
            return node
        sides = _lambda(node.body), _lambda(node.orelse)
        return _call("choose", node, ast.Constant(self._site()), node.test, *sides)

    def visit_BoolOp(self, node: ast.BoolOp) -> ast.AST:
        if not self._active or not _is_joinable([node]):
            return self.generic_visit(node)
        name = "and_" if isinstance(node.op, ast.And) else "or_"
        *leading, result = map(self.visit, node.values)
        for value in reversed(leading):
            result = _call(name, node, ast.Constant(self._site()), value, _lambda(result))
        return result

    def visit_UnaryOp(self, node: ast.UnaryOp) -> ast.AST:
        self.generic_visit(node)
        is_not = self._active and isinstance(node.op, ast.Not)
        return _call("not_", node, node.operand) if is_not else node

    def visit_Compare(self, node: ast.Compare) -> ast.AST:
        operands = [node.left, *node.comparators]
        repeatable = not any(_contains(each, (ast.Call, ast.NamedExpr)) for each in operands[1:-1])
        if self._active and len(operands) > 2 and repeatable:
            pairs = zip(operands, node.ops, operands[1:], strict=False)
            tests = [ast.Compare(copy.deepcopy(a), [test], [b]) for a, test, b in pairs]
            chain = ast.BoolOp(ast.And(), [ast.copy_location(test, node) for test in tests])
            return self.visit(ast.copy_location(chain, node))
        self.generic_visit(node)
        if self._active and isinstance(node.ops[0], ast.Is | ast.IsNot):
            left, right = node.left, node.comparators[0]
            is_flag = any(type(getattr(side, "value", None)) is bool for side in (left, right))
            name = "flag" if is_flag else "identity"
            node.left, node.comparators[0] = _call(name, node, left), _call(name, node, right)
        return node

    def visit_Match(self, node: ast.Match) -> ast.AST:
        self.generic_visit(node)
        if self._active and _contains(node, (ast.MatchSingleton,)):
            node.subject = _call("flag", node, node.subject)
        return node

    def visit_Call(self, node: ast.Call) -> ast.AST:
        """sum(a for ... if test) becomes sum(a if test else 0 for ...), of a fixed length."""
        match node:
            case ast.Call(ast.Name("sum"), [ast.GeneratorExp() | ast.ListComp() as terms]):
                loop = terms.generators[-1]
                while loop.ifs:
                    term = ast.IfExp(loop.ifs.pop(), terms.elt, ast.Constant(0))
                    terms.elt = ast.copy_location(term, node)
        return self.generic_visit(node)

    def _site(self) -> str:
        return f"{self._file}:{next(self._serial)}"


def _call(name: str, place: ast.AST, *arguments: ast.expr) -> ast.expr:
    function = ast.Attribute(ast.Name(JOINING, ast.Load()), name, ast.Load())
    return ast.copy_location(ast.Call(function, list(arguments), []), place)


def _lambda(body: ast.expr) -> ast.expr:
    return ast.copy_location(ast.Lambda(ast.arguments([], [], None, [], [], None, []), body), body)


def _contains(node: ast.AST, kinds: tuple[type, ...]) -> bool:
    return any(isinstance(part, kinds) for part in ast.walk(node))


def _is_joinable(nodes: list[Any]) -> bool:
    """Whether they only compute, and assign to names or to items of named arrays."""
    for part in itertools.chain(*map(ast.walk, nodes)):
        match part:
            case ast.Call(ast.Name(name) | ast.Attribute(attr=name)) if name in _CHANGING:
                if not ast.unparse(part.func).startswith(("np.", "numpy.")):
                    return False
            case ast.Subscript(ctx=ast.Store()) | ast.Attribute(ctx=ast.Store()):
                if not isinstance(_container(part), ast.Name):
                    return False
            case ast.stmt() if not isinstance(part, _SIMPLE):
                return False
        if isinstance(part, _TIED_TO_THE_FRAME):
            return False
    return True


def _container(target: ast.AST) -> ast.AST:
    while isinstance(target, ast.Subscript):
        target = target.value
    return target


def _assigned(node: ast.If) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The names that the statement binds, and those whose objects it may change in place."""
    names, changed = set(), set()
    for statement in ast.walk(node):
        if not isinstance(statement, ast.Assign | ast.AugAssign | ast.AnnAssign | ast.For):
            continue
        targets = statement.targets if isinstance(statement, ast.Assign) else [statement.target]
        for part in itertools.chain(*map(ast.walk, targets)):
            if isinstance(part, ast.Name | ast.Subscript) and isinstance(part.ctx, ast.Store):
                name = ast.unparse(_container(part))
                if isinstance(part, ast.Name):
                    names.add(name)
                if isinstance(part, ast.Subscript) or isinstance(statement, ast.AugAssign):
                    changed.add(name)
    return tuple(sorted(names)), tuple(sorted(changed))


def _common_append(node: ast.If) -> ast.stmt | None:
    """Where every side ends by appending to one list, they assign instead, and this appends."""

    def endings(statement: ast.If) -> Iterator[list[Any]]:
        for side in (statement.body, statement.orelse):
            yield from endings(side[-1]) if side and isinstance(side[-1], ast.If) else [side]

    sides, lists = list(endings(node)), set()
    for side in sides:
        match side[-1:]:
            case [ast.Expr(ast.Call(ast.Attribute(ast.Name(name), "append"), [item], []))]:
                lists.add(None if isinstance(item, ast.Starred) else name)
            case _:
                return None
    if len(lists) > 1 or None in lists:
        return None
    append = copy.deepcopy(sides[0][-1])
    append.value.args = [ast.Name(_ITEM, ast.Load())]
    for side in sides:
        assignment = ast.Assign([ast.Name(_ITEM, ast.Store())], side[-1].value.args[0])
        side[-1] = ast.copy_location(assignment, side[-1])
    return append


def _without_continue(body: list[ast.stmt]) -> list[ast.stmt]:
    """What follows `if test: continue` becomes its `else`."""
    for position, statement in enumerate(body):
        match statement:
            case ast.If(body=[*leading, ast.Continue() as last], orelse=[]):
                statement.body = leading or [ast.copy_location(ast.Pass(), last)]
                statement.orelse = _without_continue(body[position + 1 :])
                return body[: position + 1]
    return body


def _single_return(body: list[ast.stmt]) -> list[ast.stmt]:
    """A closing run of `if test: return a` and `return b` becomes assignments and one `return`."""
    for position, statement in enumerate(body):
        if isinstance(statement, ast.If) and _contains(statement, (ast.Return,)):
            ending = _assigning(copy.deepcopy(body[position:]))
            if ending is not None and _is_joinable(ending):
                result = ast.copy_location(ast.Return(ast.Name(_RESULT, ast.Load())), body[-1])
                return [*body[:position], *ending, result]
    return body


def _assigning(body: list[ast.stmt]) -> list[ast.stmt] | None:
    """The statements with each `return` as an assignment, or None where one may not be reached."""
    for position, statement in enumerate(body):
        if isinstance(statement, ast.Return) and statement.value is not None:
            assignment = ast.Assign([ast.Name(_RESULT, ast.Store())], statement.value)
            return [*body[:position], ast.copy_location(assignment, statement)]
        if isinstance(statement, ast.If) and _contains(statement, (ast.Return,)):
            first = _assigning(statement.body)
            second = _assigning([*statement.orelse, *body[position + 1 :]])
            if first is None or second is None:
                return None
            statement.body, statement.orelse = first, second
            return body[: position + 1]
    return None
