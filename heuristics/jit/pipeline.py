"""Numba's compiler, without the work that kernels do not need or that it would repeat."""

from functools import cache
from typing import Any

from numba.core.compiler import CompilerBase, DefaultPassBuilder
from numba.core.types.functions import BaseFunction

from .linking import Part, Whole

UNNEEDED_PASSES = (
    "inline_closure_likes",  # no kernel has an inner function
    "with_lifting",
    "inline_inlinables",  # LLVM inlines
    "nopython_rewrites",  # of expressions on whole arrays, which allocate
    "ir_legalization",  # it frees variables, and ours own no memory
)


class Pipeline(CompilerBase):
    def define_pipelines(self) -> list[Any]:
        state: Any = self.state
        library = Part if state.flags.no_cpython_wrapper else Whole
        state.library = library(state.targetctx.codegen(), state.func_id.func_qualname)
        state.library.enable_object_caching()
        manager = DefaultPassBuilder.define_nopython_pipeline(state)
        manager.passes = [(step, text) for step, text in manager.passes if step.name() not in UNNEEDED_PASSES]
        manager.finalize()
        return [manager]

    def compile_extra(self, func: Any) -> Any:
        """Numba's lock lets no other thread compile meanwhile."""
        before, BaseFunction.get_call_type = BaseFunction.get_call_type, _call_type
        try:
            return super().compile_extra(func)
        finally:
            BaseFunction.get_call_type = before


def _call_type(self: Any, context: Any, args: Any, kws: Any) -> Any:
    """Numba would search all that `+` can mean at each `+`, several times over."""
    signature, implementation = _resolved(self, context, tuple(args), **kws)
    self._impl_keys[signature.args] = implementation  # other code may have had one with other options
    return signature


@cache
def _resolved(function: Any, context: Any, given: tuple, /, **named: Any) -> tuple[Any, Any]:
    signature = _resolve(function, context, given, named)
    return signature, function.get_impl_key(signature)


_resolve = BaseFunction.get_call_type
