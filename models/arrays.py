"""Array types. S-parameters are indexed (frequency, out port, in port)."""

import numpy as np
from numpy.typing import NDArray

Real = NDArray[np.float64]
Complex = NDArray[np.complex128]
