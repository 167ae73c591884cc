"""Known-good code, run as a submission would be. If it fails, the fault is the machine's."""

import math
import os
from pathlib import Path


def run() -> None:
    """Do what right answers do, and raise if any of it goes wrong."""
    import numpy as np
    from scipy import linalg, optimize

    for module in (os, np, optimize):  # a submission may import more of them
        Path(module.__file__ or "").read_bytes()
    Path("scratch.txt").write_bytes(b"mine")

    # Large enough that a threaded library, such as MKL, would start its threads.
    t = np.linspace(0, 1, 400)
    basis = np.cos(np.pi * np.outer(t, range(40)))
    y = 3 * basis[:, 1]
    bounded = optimize.minimize_scalar(lambda x: (x - 3) ** 2, bounds=(0, 5), method="bounded")
    threes = {
        "numpy.linalg.lstsq": np.linalg.lstsq(basis, y, rcond=None)[0][1],
        "numpy.linalg.solve": np.linalg.solve(basis.T @ basis, basis.T @ y)[1],
        "scipy.linalg.lstsq": linalg.lstsq(basis, y)[0][1],
        "scipy.optimize.minimize_scalar": bounded.x,
    }
    for name, value in threes.items():
        if not math.isclose(value, 3, rel_tol=1e-4):
            raise ArithmeticError(f"{name} gave {value:g} where 3 is right")
