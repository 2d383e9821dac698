import subprocess
import sys

import pytest

SCRIPT = """
import sys
from rip.support.process import run_process

def main():
    import numpy as np
    assert "numpy.linalg._linalg" not in sys.modules
    assert eval(sys.argv[1])
    assert np.linalg.solve([[2.0]], [6.0]) == 3 and np.linalg is sys.modules["numpy.linalg"]
    return 7

run_process(main)
"""


@pytest.mark.parametrize(
    "first",
    [
        "np.polyfit([0, 1, 2], [1, 3, 5], 1).round().tolist() == [2, 1]",
        "np.linalg.LinAlgError",
        "__import__('numpy.linalg._umath_linalg')",
    ],
)
def test_linear_algebra_is_loaded_when_it_is_first_used(first):
    assert subprocess.run([sys.executable, "-c", SCRIPT, first], check=False).returncode == 7
