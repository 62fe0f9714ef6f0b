"""From LLVM's code for each function to a kernel's machine code.

Numba optimises a function and makes its machine code, with all that it calls, and does so again for each
caller. Here that is done once, for the whole kernel.
"""

from collections import deque
from types import SimpleNamespace
from typing import Any

from llvmlite import binding as llvm
from numba.core.codegen import JITCodeLibrary

# At level 1 the annealers run 5% slower. Level 3 and unrolled loops gain nothing.
OPTIMISATION_LEVEL = 2


class _Library(JITCodeLibrary):
    def add_ir_module(self, ir_module: Any) -> None:
        """LLVM would merge each function into its only caller, and it is slow on huge functions."""
        for function in ir_module.functions:
            if not function.is_declaration and "alwaysinline" not in function.attributes:
                function.attributes.add("noinline")
        super().add_ir_module(ir_module)

    def _optimize_functions(self, ll_module: Any) -> None:
        """That waits for the whole kernel."""

    def _with_callees(self) -> Any:
        """A new module, in which only this library's own functions can be called from outside."""
        parts: list[_Library] = [self]
        finished = {}
        for part in parts:
            for callee in part._linking_libraries:
                if not isinstance(callee, Part):
                    finished[callee] = callee._get_module_for_linking()
                elif callee not in parts:
                    parts.append(callee)
        modules = deque(part._final_module.clone() for part in parts)
        while len(modules) > 1:  # in pairs, since each link reads all of its target
            modules.append(target := modules.popleft())
            target.link_in(modules.popleft())
        whole, own = modules[0], {function.name for function in self.get_defined_functions()}
        for module in finished.values():
            whole.link_in(module, preserve=True)
        for function in whole.functions:
            if not function.is_declaration and function.name not in own:
                function.linkage = "internal"
        return whole


class Part(_Library):
    """Code that runs only as part of a kernel."""

    def finalize(self) -> None:
        self._finalized = True

    @property
    def codegen(self) -> Any:
        """Numba would store an address in the machine code, of which there is none."""
        return SimpleNamespace(set_env=lambda *_: None)

    def _get_module_for_linking(self) -> Any:
        """For a caller that Numba compiles in its usual way."""
        module = self._with_callees()
        for function in self.get_defined_functions():
            module.get_function(function.name).linkage = "linkonce_odr"
        return module


class Whole(_Library):
    """A kernel."""

    def finalize(self) -> None:
        self._codegen._check_llvm_bugs()
        self._final_module = self._with_callees()
        options = llvm.create_pipeline_tuning_options(OPTIMISATION_LEVEL)
        options.loop_unrolling = options.loop_interleaving = False
        options.loop_vectorization = True  # the archive's comparisons are several times as quick
        builder = llvm.create_pass_builder(self._codegen._tm, options)
        builder.getModulePassManager().run(self._final_module, builder)
        self._finalize_final_module()
