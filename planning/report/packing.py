"""Long lists of numbers as short text. The page's `unpack` reads them, and only when it needs them."""

from base64 import b64encode

import numpy as np

Packed = tuple[str, int, str]  # a typed array's name, what to divide its items by, and its bytes

TYPES = (("Uint8", "<u1", 2**8), ("Uint16", "<u2", 2**16), ("Uint32", "<u4", 2**32))


def packed(values: np.ndarray, decimals: int = 0) -> Packed:
    """Rounded to `decimals`, in the narrowest type that holds them."""
    divisor = 1
    if values.dtype.kind == "f":
        divisor = 10**decimals if decimals and (values != np.rint(values)).any() else 1
        values = np.rint(values * divisor)
    largest = values.max(initial=0) if values.min(initial=0) >= 0 else np.inf
    name, layout = next(((name, layout) for name, layout, end in TYPES if largest < end), ("Float64", "<f8"))
    return name, divisor, b64encode(values.astype(layout).tobytes()).decode()
