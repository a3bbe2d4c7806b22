"""Translates functions from Python to LLVM's language. `language` says what they may use."""

import ast
import builtins
import linecache
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from types import FunctionType
from typing import Any, get_type_hints

from llvmlite import ir

from utp_search.jit import language
from utp_search.jit import values as v
from utp_search.jit.access import Access
from utp_search.jit.values import LONG, POINTER, Unsupported, Value

ENTRY = "entry"
Result = (
    Any  # of an expression: a `Value`, a list of them for a tuple, or one of Python's own objects, such as a module
)


def translate(entry: FunctionType, known: Mapping[str, Any], checking: bool) -> str:
    """Give the module for a function and all that it calls. `known` has fields of its first argument, for `Access`."""
    module = _Module(known, checking)
    module.function(entry, ("", *[None] * (entry.__code__.co_argcount - 1)), ENTRY).linkage = ""
    return str(module.code)


@cache
def _definitions(file: str) -> dict[int, ast.FunctionDef]:
    """Give a file's functions by their first lines."""
    nodes = [
        node for node in ast.walk(ast.parse("".join(linecache.getlines(file)))) if isinstance(node, ast.FunctionDef)
    ]
    return {min([node.lineno, *(each.lineno for each in node.decorator_list)]): node for node in nodes}


class _Module:
    def __init__(self, known: Mapping[str, Any], checking: bool) -> None:
        self.code, self._functions = ir.Module(), dict[tuple[FunctionType, tuple[str | None, ...]], Any]()
        self.access, self.hints = Access(self.code, known, checking), cache(get_type_hints)

    def function(self, source: FunctionType, paths: tuple[str | None, ...], name: str = "") -> Any:
        """Give a function's translation for arguments with these paths."""
        if (source, paths) not in self._functions:
            *kinds, result = self.hints(source).values()
            name = name or self.code.get_unique_name(f"{source.__module__}.{source.__name__}")
            code = ir.Function(self.code, ir.FunctionType(v.type_of(result), map(v.type_of, kinds)), name)
            self._functions[source, paths], code.linkage = code, "internal"
            code.attributes.add("nounwind")
            # Left to choose, LLVM makes one huge function, which takes three times as long and is no faster.
            code.attributes.add("alwaysinline" if language.INLINE.get(source) else "noinline")
            _Function(self, source, code, result).define(list(map(Value, kinds, code.args, paths)))
        return self._functions[source, paths]


class _Function:
    """Translates one function. Each variable is a place on the stack, which LLVM later turns into registers."""

    def __init__(self, module: _Module, source: FunctionType, code: Any, result: Any) -> None:
        self._module, self._access, self._source, self._result = module, module.access, source, result
        self._node = _definitions(source.__code__.co_filename)[source.__code__.co_firstlineno]
        self._stack, self._builder = (ir.IRBuilder(code.append_basic_block()) for _ in range(2))
        self._variables: dict[str, Value] = {}
        self._loops: list[tuple[Any, Any]] = []  # the blocks that `continue` and `break` go to
        targets = (n for n in ast.walk(self._node) if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Store))
        self._writes = Counter(each.id for each in targets)
        cells = zip(source.__code__.co_freevars, source.__closure__ or ())
        self._names = vars(builtins) | source.__globals__ | {name: cell.cell_contents for name, cell in cells}

    def define(self, arguments: Sequence[Value]) -> None:
        """Translate the body."""
        first = self._builder.block
        for argument, value in zip(self._node.args.args, arguments):
            if self._writes.pop(argument.arg, 0):
                self._write(argument.arg, value)
            else:
                self._names[argument.arg] = value
        self._statements(self._node.body[ast.get_docstring(self._node) is not None :])
        self._builder.ret_void() if self._result is type(None) else self._builder.unreachable()
        self._stack.branch(first)

    def _blocks(self, count: int) -> list[Any]:
        return [self._builder.append_basic_block() for _ in range(count)]

    def _go(self, target: Any, following: Any = None) -> None:
        """Jump to a block, and go on writing in another, or else in that one."""
        self._builder.branch(target)
        self._builder.position_at_end(following or target)

    def _branch(self, condition: Value, yes: Any, no: Any) -> None:
        self._builder.cbranch(v.truth(self._builder, condition), yes, no)
        self._builder.position_at_end(yes)

    def _statements(self, nodes: Sequence[ast.stmt]) -> None:
        for node in nodes:
            try:
                self._statement(node)
            except Unsupported as error:
                raise SyntaxError(f"{error}, at {self._source.__code__.co_filename}:{node.lineno}") from None

    def _statement(self, node: ast.stmt) -> None:
        builder = self._builder
        match node:
            case ast.Expr(value):
                self._evaluate(value)
            case ast.Assign(targets, value):
                result = self._evaluate(value)
                for target in targets:
                    self._assign(target, result)
            case ast.AugAssign(target, operator, value):
                read, write = self._place(target)
                write(v.calculate(builder, operator, read(), self._value(value)))
            case ast.If(test, body, otherwise):
                yes, no, end = self._blocks(3)
                self._branch(self._value(test), yes, no)
                self._statements(body)
                self._go(end, no)
                self._statements(otherwise)
                self._go(end)
            case ast.While(test, body, []):
                head, inside, end = self._blocks(3)
                self._go(head)
                self._branch(self._value(test), inside, end)
                self._turn(body, head, end)
                builder.position_at_end(end)
            case ast.For(target, source, body, []):
                self._loop(target, source, body)
            case ast.Continue() | ast.Break():
                self._go(self._loops[-1][isinstance(node, ast.Break)], *self._blocks(1))
            case ast.Return(value):
                builder.ret(v.cast(builder, self._value(value), self._result)) if value else builder.ret_void()
                builder.position_at_end(*self._blocks(1))
            case _:
                raise Unsupported(f"{type(node).__name__} is not compiled")

    def _turn(self, body: Sequence[ast.stmt], following: Any, end: Any) -> None:
        """Translate the body of a loop."""
        self._loops.append((following, end))
        self._statements(body)
        self._loops.pop()
        self._go(following)

    def _loop(self, target: ast.expr, source: ast.expr, body: Sequence[ast.stmt]) -> None:
        builder, (head, inside, following, end) = self._builder, self._blocks(4)
        start, stop, step, item = self._counting(source)
        counter = self._stack.alloca(LONG)
        builder.store(start, counter)
        self._go(head)
        index, rising = builder.load(counter), builder.icmp_signed(">", step, LONG(0))
        more = builder.select(rising, builder.icmp_signed("<", index, stop), builder.icmp_signed(">", index, stop))
        self._branch(Value(bool, more), inside, end)
        self._assign(target, item(index))
        self._turn(body, following, end)
        builder.store(builder.add(index, step, flags=["nsw"]), counter)
        self._go(head, end)

    def _counting(self, node: ast.expr) -> tuple[Any, Any, Any, Callable[[Any], Result]]:
        """Give the start, the stop and the step of a loop's index, and what gives the item for an index."""
        builder = self._builder
        match node:
            case ast.Call(ast.Name("range"), [start, stop, step]):
                return self._word(start), self._word(stop), self._word(step), lambda index: Value(int, index)
            case ast.Call(ast.Name("enumerate"), [inner]):
                first, last, by, item = self._counting(inner)
                return first, last, by, lambda i: [Value(int, builder.sdiv(builder.sub(i, first), by)), item(i)]
        whole = self._evaluate(node)
        if isinstance(whole, list):
            return LONG(0), LONG(len(whole)), LONG(1), lambda index: _selected(builder, whole, index)
        if whole.kind is range:
            first, last = v.parts_of(builder, whole)
            return first, last, LONG(1), lambda index: Value(int, index)
        return LONG(0), self._length(whole).code, LONG(1), lambda index: self._access.element(builder, whole, index)

    def _length(self, whole: Value) -> Value:
        *_, first, last = v.parts_of(builder := self._builder, whole)
        if whole.kind is range:
            return v.apply(builder, max, [v.constant(0), Value(int, builder.sub(last, first))])
        return Value(int, last)

    def _assign(self, target: ast.expr, result: Result) -> None:
        if isinstance(target, ast.Tuple):
            for each, part in zip(target.elts, result, strict=True):
                self._assign(each, part)
        else:
            self._place(target)[1](_as_value(result))

    def _place(self, node: ast.expr) -> tuple[Callable[[], Result], Callable[[Value], None]]:
        """Give what reads a variable, a field or an element, and what writes it."""
        builder, access = self._builder, self._access
        match node:
            case ast.Name(name):
                return lambda: self._read(name), lambda value: self._write(name, value)
            case ast.Attribute(owner, name):
                whole = self._evaluate(owner)
                return lambda: self._field(whole, name), lambda value: access.set_field(builder, whole, name, value)
            case ast.Subscript(owner, position):
                at = builder, self._value(owner), self._word(position)
                return lambda: access.element(*at), lambda value: access.set_element(*at, value)
        raise Unsupported(f"{type(node).__name__} is not compiled")

    def _read(self, name: str) -> Result:
        if name in self._variables:
            return self._variables[name]._replace(code=self._builder.load(self._variables[name].code))
        if name in self._writes or name not in self._names:
            raise Unsupported(f"`{name}` has no value yet")
        return self._names[name]

    def _write(self, name: str, value: Value) -> None:
        if name not in self._variables:
            place = self._stack.alloca(v.type_of(value.kind))
            self._stack.store(v.type_of(value.kind)(None), place)
            self._variables[name] = Value(value.kind, place, value.path if self._writes[name] == 1 else None)
        self._builder.store(v.cast(self._builder, value, self._variables[name].kind), self._variables[name].code)

    def _field(self, whole: Result, name: str) -> Result:
        if not isinstance(whole, Value):
            return getattr(whole, name)
        if whole.kind is range:
            return Value(int, v.parts_of(self._builder, whole)[("start", "stop").index(name)])
        return self._access.field(self._builder, whole, name)

    def _value(self, node: ast.expr) -> Value:
        return _as_value(self._evaluate(node))

    def _word(self, node: ast.expr) -> Any:
        return v.cast(self._builder, self._value(node), int)

    def _evaluate(self, node: ast.expr) -> Result:
        builder = self._builder
        match node:
            case ast.Constant(value):
                return value
            case ast.Tuple(items):
                return [self._value(each) for each in items]
            case ast.BinOp(left, operator, right):
                return v.calculate(builder, operator, self._value(left), self._value(right))
            case ast.UnaryOp(ast.Not(), operand):
                return Value(bool, builder.not_(v.truth(builder, self._value(operand))))
            case ast.UnaryOp(ast.USub() | ast.Invert() as sign, operand):
                return v.calculate(builder, ast.Sub(), v.constant(-isinstance(sign, ast.Invert)), self._value(operand))
            case ast.IfExp(test, yes, no):
                return self._either(self._value(test), lambda: self._evaluate(yes), lambda: self._evaluate(no))
            case ast.BoolOp(operator, [first, *rest]):
                head, tail = self._value(first), ast.BoolOp(operator, rest) if rest[1:] else rest[0]
                ways = [lambda: self._evaluate(tail), lambda: head]
                return self._either(head, *(ways if isinstance(operator, ast.And) else reversed(ways)))
            case ast.Compare(left, [ast.In()], [ast.Tuple(items)]):
                sought = self._value(left)
                return v.apply(
                    builder, max, [v.compare(builder, ast.Eq(), sought, self._value(each)) for each in items]
                )
            case ast.Compare(left, operators, others):
                return self._chain(self._value(left), operators, others)
            case ast.Call(function, arguments, []):
                return self._call(self._evaluate(function), [self._evaluate(each) for each in arguments])
        return self._place(node)[0]()

    def _chain(self, left: Value, operators: Sequence[ast.cmpop], others: Sequence[ast.expr]) -> Result:
        holds = v.compare(self._builder, operators[0], left, right := self._value(others[0]))
        rest = operators[1:], others[1:]
        return self._either(holds, lambda: self._chain(right, *rest), lambda: holds) if others[1:] else holds

    def _either(self, condition: Value, yes: Callable[[], Result], no: Callable[[], Result]) -> Result:
        """Evaluate only one of two expressions."""
        builder, (first, second, end), ways = self._builder, self._blocks(3), []
        self._branch(condition, first, second)
        for block, way in ((first, yes), (second, no)):
            builder.position_at_end(block)
            result = way()
            ways.append((result if isinstance(result, list) else [_as_value(result)], builder.block))
        joined = []
        for a, b in zip(ways[0][0], ways[1][0], strict=True):
            builder.position_at_end(end)
            phi = builder.phi(v.type_of(kind := v.widest(a.kind, b.kind)))
            for value, (_, block) in zip((a, b), ways):
                builder.position_at_end(block)
                phi.add_incoming(v.cast(builder, value, kind), block)
            joined.append(Value(kind, phi))
        for _, block in ways:
            builder.position_at_end(block)
            self._go(end)
        return joined if isinstance(result, list) else joined[0]

    def _call(self, function: Any, arguments: list[Result]) -> Result:
        builder = self._builder
        if function is language.structure_at:
            return Value(arguments[0], builder.inttoptr(v.cast(builder, arguments[1], int), POINTER))
        first, *others = values = list(map(_as_value, arguments))
        if function in language.INLINE:
            *kinds, result = self._module.hints(function).values()
            code = self._module.function(function, tuple(value.path for value in values))
            return Value(
                result, builder.call(code, [v.cast(builder, *each) for each in zip(values, kinds, strict=True)])
            )
        if function is language.address_of:
            return Value(int, builder.ptrtoint(self._access.address(builder, first, others[0].code), LONG))
        if function is language.poke:
            return self._access.poke(builder, builder.inttoptr(first.code, POINTER), others[0])
        return self._length(first) if function is len else v.apply(builder, function, values)


def _as_value(result: Result) -> Value:
    if isinstance(result, Value):
        return result
    if not isinstance(result, int | float):
        raise Unsupported(f"{type(result).__name__} is no value in compiled code")
    return v.constant(result)


def _selected(builder: Any, values: list[Value], index: Any) -> Value:
    """Give one of a tuple's values."""
    kind = v.widest(*(value.kind for value in values))
    code = v.cast(builder, values[0], kind)
    for place, value in enumerate(values[1:], 1):
        code = builder.select(builder.icmp_signed("==", index, LONG(place)), v.cast(builder, value, kind), code)
    return Value(kind, code)
