"""The paper's chromosome and operators."""
