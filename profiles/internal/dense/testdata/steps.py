"""Prints the seconds that NumPy takes to invert a matrix and to solve a system: steps.py SIZE MATRIX RIGHT_SIDE."""

import sys
import time
from pathlib import Path

import numpy as np

if "openblas" not in Path("/proc/self/maps").read_text():
    sys.exit("NumPy does not use OpenBLAS")

size = int(sys.argv[1])
matrix, right_side = (np.fromfile(path, "<f4").reshape(size, size) for path in sys.argv[2:])
start = time.perf_counter()
np.linalg.inv(matrix)
np.linalg.solve(matrix, right_side)
print(time.perf_counter() - start)
