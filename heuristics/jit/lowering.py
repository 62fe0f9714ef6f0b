"""From typed Python to LLVM's code, which Numba writes slowly, one instruction at a time.

Over half of those instructions fetch an array or index one. Each kind of such a step is written once here,
as a function that LLVM then inlines.
"""

import copy
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.core.compiler_machinery import register_pass
from numba.core.lowering import Lower
from numba.core.typed_passes import NativeLowering

from .linking import Part

_steps: dict[tuple, Part] = {}


class _Lower(Lower):
    def pre_lower(self) -> None:
        """LLVM would merge each function into its only caller, and it is slow on huge functions."""
        super().pre_lower()
        if not self.fndesc.inline:
            self.function.attributes.add("noinline")

    def lower_expr(self, resty: Any, expr: Any) -> Any:
        if not self._is_step(resty, expr):
            return super().lower_expr(resty, expr)
        names = [variable.name for variable in expr.list_vars()]
        operands = [self.loadvar(name) for name in names]
        kind = ir.FunctionType(self.context.get_value_type(resty), [operand.type for operand in operands])
        key = (expr.op == "getattr" and expr.attr, resty, *map(self.typeof, names))
        if key not in _steps:
            _steps[key] = self._step(resty, expr, names, kind)
        self.library.add_linking_library(step := _steps[key])
        return self.builder.call(cgutils.get_or_insert_function(self.module, kind, step.name), operands)

    def _is_step(self, resty: Any, expr: Any) -> bool:
        """A step cannot raise, as a slice or a check of bounds may."""
        if expr.op in ("getitem", "static_getitem") and isinstance(self.typeof(expr.value.name), types.Array):
            index = self.fndesc.calltypes[expr].args[1]
            axes = index if isinstance(index, types.BaseTuple) else [index]
            return not self.context.enable_boundscheck and all(isinstance(a, types.Integer) for a in axes)
        return expr.op == "getattr" and isinstance(resty, types.Array)

    def _step(self, resty: Any, expr: Any, names: list[str], kind: ir.FunctionType) -> Part:
        step = Part(self.context.codegen(), f"step{len(_steps)}")
        function: Any = ir.Function(step.create_ir_module(step.name), kind, step.name)
        function.attributes.add("alwaysinline")
        inside: Any = copy.copy(self)
        inside.builder = ir.IRBuilder(function.append_basic_block())
        inside.loadvar = dict(zip(names, function.args)).get
        inside.builder.ret(Lower.lower_expr(inside, resty, expr))
        step.add_ir_module(function.module)
        return step


@register_pass(mutates_CFG=True, analysis_only=False)
class LoweringInSteps(NativeLowering):
    _name = "lowering_in_steps"

    @property
    def lowering_class(self) -> Any:
        return _Lower
