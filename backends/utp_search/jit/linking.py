"""Decorators for the functions that the entry point calls. Their annotations are their signatures.

Left to itself, numba would compile each for every mix of constant arguments, and would optimise and assemble it anew
with all that it calls. That takes four times as long as doing so once, for the entry point.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar, get_type_hints

from numba import types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Flags, compile_extra
from numba.core.registry import cpu_target
from numba.core.typing.templates import ConcreteTemplate, infer_global
from numba.extending import lower_builtin

from utp_search.jit.native import type_of

F = TypeVar("F", bound=Callable[..., Any])


class _Unassembled(JITCodeLibrary):
    def add_ir_module(self, module: Any) -> None:
        """Add code, marked to be optimised for size."""
        for function in module.functions:
            function.attributes.add("optsize")  # loops here go round a few times: unrolling and vectors slow them
        super().add_ir_module(module)

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


def compiled(function: F, inline: bool = False) -> F:
    """Let compiled code call a function. Python cannot call it usefully."""
    *arguments, result = map(type_of, get_type_hints(function).values())
    signature = result(*arguments)

    class Template(ConcreteTemplate):
        key, cases = function, (signature,)

    @cache
    def part(context: Any) -> Any:
        flags = Flags()
        flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = flags.no_rewrites = True
        flags.error_model, flags.forceinline = "numpy", inline
        library = _Unassembled(context.codegen(), function.__name__)
        return compile_extra(context.typing_context, context, function, tuple(arguments), result, flags, {}, library)

    def call(context: Any, builder: Any, _: Any, values: Any) -> Any:
        callee = part(cpu_target.target_context)
        context.add_linking_libs([callee.library])
        return context.call_internal(builder, callee.fndesc, signature, values)

    infer_global(function, types.Function(Template))
    lower_builtin(function, *arguments)(call)
    return function


def inlined(function: F) -> F:
    """Let compiled code call a function, whose body is then copied into each caller."""
    return compiled(function, inline=True)
