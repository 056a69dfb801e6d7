import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sdplite.template import LogDet, Orthant, Product, RelativeEntropy, SecondOrderCone, barrier_errors

BARRIERS = {
    "orthant": (Orthant(4), np.ones(4)),
    "second-order": (SecondOrderCone(4), np.array([2.0, 0, 0.5, 0])),
    "log det": (LogDet(3), 2 * np.eye(3).ravel()),
    "complex log det": (LogDet(3, hermitian=True), 2 * np.eye(3, dtype=complex).ravel().view(float)),
    "relative entropy": (RelativeEntropy(2), np.array([1.0, 1, 1, 2, 2, 1])),
}
BARRIERS["product"] = Product(*(b for b, _ in BARRIERS.values())), np.concatenate([z for _, z in BARRIERS.values()])


@pytest.mark.parametrize("name", BARRIERS)
@given(seed=st.integers(0, 10**6))
def test_gradient_hessian_and_homogeneity(name, seed):
    (barrier, centre), rng = BARRIERS[name], np.random.default_rng(seed)
    z = centre + rng.uniform(-0.3, 0.3, barrier.size)
    assert max(barrier_errors(barrier, z, rng.standard_normal(barrier.size)).values()) < 1e-6
    assert barrier.gradient(z) @ z == pytest.approx(-barrier.nu)  # (2.3)
    assert barrier.curvature(z, z) == pytest.approx(barrier.nu)  # (2.4)
    assert barrier.value(-z) == np.inf


def test_the_check_notices_a_wrong_derivative():
    class Wrong(Orthant):
        def curvature(self, z, h):
            return np.square(h).sum()

    assert barrier_errors(Wrong(2), np.array([1.0, 3.0]), np.ones(2))["curvature"] > 0.1
