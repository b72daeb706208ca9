import numpy as np
import pytest
from flint import fmpz

from feynrules.integrals.ibp.arrays import integers


@pytest.mark.parametrize("kind", [int, fmpz])
@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("size", [0, 2**62 - 1, 2**62, 2**63 - 1, 2**63, 2**63 + 1, 2**64 - 1, 2**64, 10**400])
def test_no_integer_is_rounded_or_wraps_round(kind, sign, size):
    array = integers([kind(1), kind(sign * size)])
    assert array.tolist() == [1, sign * size]
    assert array.dtype == (np.int64 if size < 2**62 else object)
