import ctypes

import numpy as np
import pytest

from rip.support.compiled import float32, int32, kernel
from rip.support.compiled.foreign import call


def apply(rows, address):
    for row in rows:
        a, b = row.pair
        row.result = int32(call(address, (row.count, float32(a), b)))


@pytest.mark.parametrize("mode", ["", "jit"])
def test_a_kernel_calls_c_with_the_fields_of_records(mode, monkeypatch):
    monkeypatch.setenv("RIP_KERNELS", mode)
    prototype = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_int, ctypes.c_float, ctypes.c_double)
    function = prototype(lambda count, a, b: round(count * a - b))
    fields = np.dtype([("count", "i4"), ("pair", "f8", 2), ("result", "i8")], align=True)
    rows = np.array([(4, (2.5, 1), 0), (-2, (1.5, 7), 0)], fields)
    kernel(apply)(rows, ctypes.cast(function, ctypes.c_void_p).value)
    assert rows["result"].tolist() == [9, -10]
