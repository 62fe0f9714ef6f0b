"""How the kernels are compiled.

A kernel's author needs `compiled.py` and `references.py`. The other files make compiling quick: `pipeline.py`
chooses Numba's passes, and `linking.py` makes machine code of what they write.
"""
