"""Sixteen families of SDPs, as people write them in CVXPY. Each takes a size and a seed, and gives a `Problem`."""

import itertools
from collections.abc import Callable
from typing import Any

import cvxpy as cp
import numpy as np
from scipy import sparse

from sdplite.arrays import Array


def _complex(rng: np.random.Generator, *shape: int) -> Array:
    return (rng.standard_normal(shape) + 1j * rng.standard_normal(shape)) / np.sqrt(2)


def _hermitian_part(matrix: Any) -> Any:
    return (matrix + matrix.conj().T) / 2


def _adjacency(rng: np.random.Generator, order: int, chance: float | Array) -> Array:
    upper = np.triu(rng.random((order, order)) < chance, 1).astype(float)
    return upper + upper.T


def _inner(data: Array, variable: Any) -> Any:
    product = cp.sum(cp.multiply(data.conj(), variable))
    return cp.real(product) if product.is_complex() else product


def _state(rng: np.random.Generator, order: int) -> Array:
    root = _complex(rng, order, order)
    return _hermitian_part(root @ root.conj().T) / np.vdot(root, root).real


def kmeans(size: int, seed: int) -> Any:
    """Peng and Wei's relaxation, for `size` points in three overlapping clusters."""
    rng, clusters = np.random.default_rng(seed), 3
    points = 2 * rng.standard_normal((clusters, 4))[np.arange(size) % clusters] + rng.standard_normal((size, 4))
    distances, Z = ((points[:, None] - points) ** 2).sum(-1), cp.Variable((size, size), PSD=True)
    return cp.Problem(cp.Minimize(_inner(distances, Z) / 2), [Z >= 0, cp.sum(Z, axis=1) == 1, cp.trace(Z) == clusters])


def max_3_cut(size: int, seed: int) -> Any:
    """Frieze and Jerrum's relaxation, on `size` vertices of mean degree 8."""
    weights, X = _adjacency(np.random.default_rng(seed), size, 8 / size), cp.Variable((size, size), PSD=True)
    return cp.Problem(cp.Maximize(_inner(weights, 1 - X) / 3), [cp.diag(X) == 1, X >= -1 / 2])


def community(size: int, seed: int) -> Any:
    """Three planted communities on `size` vertices, with X ≥ 0."""
    rng, label = np.random.default_rng(seed), np.arange(size) % 3
    adjacency = _adjacency(rng, size, np.where(label[:, None] == label, 0.5, 0.15))
    X = cp.Variable((size, size), PSD=True)
    return cp.Problem(cp.Maximize(_inner(adjacency - adjacency.mean(), X)), [cp.diag(X) == 1, X >= 0])


def nearest_correlation(size: int, seed: int) -> Any:
    """Higham's problem, of order `size`, in the Frobenius norm."""
    target = _hermitian_part(np.random.default_rng(seed).uniform(-1, 1, (size, size)))
    np.fill_diagonal(target, 1)
    X = cp.Variable((size, size), PSD=True)
    return cp.Problem(cp.Minimize(cp.norm(X - target, "fro")), [cp.diag(X) == 1])


def sparse_pca(size: int, seed: int) -> Any:
    """A spiked covariance of order `size`, with an ℓ₁ penalty."""
    rng, spike = np.random.default_rng(seed), (np.arange(size) < 5) / np.sqrt(5)
    data = rng.standard_normal((2 * size, size)) + 2 * rng.standard_normal((2 * size, 1)) * spike
    X = cp.Variable((size, size), PSD=True)
    return cp.Problem(cp.Maximize(_inner(np.cov(data.T), X) - 0.2 * cp.sum(cp.abs(X))), [cp.trace(X) == 1])


def angular_synchronisation(size: int, seed: int) -> Any:
    """`size` phases from noisy differences of each pair."""
    rng = np.random.default_rng(seed)
    phases = np.exp(2j * np.pi * rng.random(size))
    seen = np.outer(phases, phases.conj()) + 0.4 * np.sqrt(size) * _hermitian_part(_complex(rng, size, size))
    X = cp.Variable((size, size), hermitian=True)
    return cp.Problem(cp.Maximize(_inner(seen, X)), [X >> 0, cp.diag(X) == 1])


def completion(size: int, seed: int) -> Any:
    """The least nuclear norm, given about ten entries in each row of a square matrix of rank 2."""
    rng = np.random.default_rng(seed)
    truth = rng.standard_normal((size, 2)) @ rng.standard_normal((2, size))
    known, X = np.nonzero(rng.random((size, size)) < 10 / size), cp.Variable((size, size))
    return cp.Problem(cp.Minimize(cp.normNuc(X)), [X[known] == truth[known]])


def phase_retrieval(size: int, seed: int) -> Any:
    """PhaseLift: a complex signal of length `size`, from three times as many squared magnitudes."""
    rng = np.random.default_rng(seed)
    signal, probes = _complex(rng, size), _complex(rng, 3 * size, size)
    X = cp.Variable((size, size), hermitian=True)
    rows = np.einsum("ki,kj->kij", probes.conj(), probes).reshape(len(probes), -1)
    measured = cp.real(rows @ cp.vec(X, order="C")) == np.abs(probes.conj() @ signal) ** 2
    return cp.Problem(cp.Minimize(cp.real(cp.trace(X))), [X >> 0, measured])


def rotation_synchronisation(size: int, seed: int) -> Any:
    """`size` rotations of space, each compared with about eight others."""
    rng = np.random.default_rng(seed)
    poses = np.linalg.qr(rng.standard_normal((size, 3, 3)))[0].reshape(-1, 3)
    noisy = poses @ poses.T + 0.4 * _hermitian_part(rng.standard_normal((3 * size, 3 * size)))
    seen, X = noisy * np.kron(_adjacency(rng, size, 8 / size), np.ones((3, 3))), cp.Variable(noisy.shape, PSD=True)
    blocks = [X[k : k + 3, k : k + 3] == np.eye(3) for k in range(0, 3 * size, 3)]
    return cp.Problem(cp.Maximize(_inner(seen, X)), blocks)


def sensor_network(size: int, seed: int) -> Any:
    """Biswas and Ye's relaxation: `size` sensors and four beacons, with noisy distances to five neighbours."""
    rng = np.random.default_rng(seed)
    places = np.r_[rng.random((size, 2)), [[0, 0], [0, 1], [1, 0], [1, 1]]]
    distances = np.linalg.norm(places[:, None] - places, axis=2)
    pairs = {(min(i, j), max(i, j)) for i in range(size + 4) for j in np.argsort(distances[i])[1:6] if min(i, j) < size}
    left, right = np.array(sorted(pairs)).T
    lifted = np.r_[np.c_[np.zeros((size, 2)), np.eye(size)], np.c_[places[size:], np.zeros((4, size))]]
    differences = sparse.csr_array(lifted[left] - lifted[right])
    rows = sparse.vstack([sparse.kron(differences[[k]], differences[[k]]) for k in range(len(left))], format="csr")
    Z = cp.Variable((size + 2, size + 2), PSD=True)
    measured = (distances[left, right] * (1 + 0.05 * rng.standard_normal(len(left)))) ** 2
    return cp.Problem(cp.Minimize(cp.norm1(rows @ cp.vec(Z, order="C") - measured)), [Z[:2, :2] == np.eye(2)])


def sum_of_squares(size: int, seed: int) -> Any:
    """A lower bound on Σ xᵢ⁴ plus a random cubic in `size` variables."""
    rng = np.random.default_rng(seed)
    basis = list(itertools.combinations_with_replacement(range(size + 1), 2))  # variable 0 is the constant 1
    monomials, places = np.unique([sorted(a + b) for a in basis for b in basis], axis=0, return_inverse=True)
    collect = sparse.csr_array((np.ones(places.size), (places.ravel(), np.arange(places.size))))
    coefficients = np.where(
        monomials[:, 0] == 0, rng.standard_normal(len(monomials)), monomials[:, 0] == monomials[:, 3]
    )
    gram, bound = cp.Variable((len(basis), len(basis)), PSD=True), cp.Variable()
    constant = np.arange(len(monomials)) == 0
    return cp.Problem(cp.Maximize(bound), [collect @ cp.vec(gram, order="C") + bound * constant == coefficients])


def h_infinity(size: int, seed: int) -> Any:
    """The H∞ norm of a stable system with `size` states, by the bounded real lemma."""
    rng = np.random.default_rng(seed)
    A, B, C = rng.standard_normal((size, size)), rng.standard_normal((size, 2)), rng.standard_normal((2, size))
    A -= (np.linalg.eigvals(A).real.max() + 0.5) * np.eye(size)
    P, gain, zero = cp.Variable((size, size), symmetric=True), cp.Variable(), np.zeros((2, 2))
    lemma = cp.bmat([[A.T @ P + P @ A, P @ B, C.T], [B.T @ P, -gain * np.eye(2), zero], [C, zero, -gain * np.eye(2)]])
    return cp.Problem(cp.Minimize(gain), [P >> 0, lemma << 0])


def power_flow(size: int, seed: int) -> Any:
    """Lavaei and Low's relaxation, on a ring of `size` buses with chords. Every third bus has a generator."""
    rng = np.random.default_rng(seed)
    lines = np.triu(np.maximum(_adjacency(rng, size, 1 / size), np.eye(size, k=1) + np.eye(size, k=size - 1)), 1)
    lines = lines / (rng.uniform(0.01, 0.03, lines.shape) + 1j * rng.uniform(0.05, 0.15, lines.shape))
    admittance = np.diag((lines + lines.T).sum(axis=1)) - lines - lines.T
    W, demand = cp.Variable((size, size), hermitian=True), rng.uniform(0.1, 0.5, size) * (1 + 0.3j)
    made, generates = cp.sum(cp.multiply(admittance.conj(), W), axis=1) + demand, np.arange(size) % 3 == 0
    active, reactive, voltages = cp.real(made[generates]), cp.imag(made[generates]), cp.real(cp.diag(W))
    limits = [active >= 0, active <= 2, reactive >= -1, reactive <= 1, voltages >= 0.9, voltages <= 1.1]
    return cp.Problem(cp.Minimize(rng.uniform(1, 2, active.size) @ active), [W >> 0, made[~generates] == 0, *limits])


def state_discrimination(size: int, seed: int) -> Any:
    """The best measurement for telling four quantum states of dimension `size` apart."""
    rng, effects = np.random.default_rng(seed), [cp.Variable((size, size), hermitian=True) for _ in range(4)]
    success = sum(_inner(_state(rng, size), effect) for effect in effects) / 4
    return cp.Problem(cp.Maximize(success), [sum(effects) == np.eye(size), *(effect >> 0 for effect in effects)])


def diamond_norm(size: int, seed: int) -> Any:
    """Watrous's program for the distance between two random channels of dimension `size`."""
    rng = np.random.default_rng(seed)
    first, second = (np.linalg.qr(_complex(rng, 2 * size, size))[0].reshape(2, -1) for _ in range(2))
    difference = _hermitian_part(first.T @ first.conj() - second.T @ second.conj())
    W, state = cp.Variable(difference.shape, hermitian=True), cp.Variable((size, size), hermitian=True)
    limits = [W >> 0, cp.kron(np.eye(size), state) >> W, cp.real(cp.trace(state)) == 1]
    return cp.Problem(cp.Maximize(2 * _inner(difference, W)), limits)


def optimal_design(size: int, seed: int) -> Any:
    """D-optimal weights for ten times as many experiments as there are parameters, `size`."""
    experiments = np.random.default_rng(seed).standard_normal((10 * size, size))
    weights = cp.Variable(len(experiments), nonneg=True)
    information = experiments.T @ cp.multiply(weights[:, None], experiments)
    return cp.Problem(cp.Maximize(cp.log_det(information)), [cp.sum(weights) == 1])


# Each family with its two sizes. The first six have a constraint for each entry, or a complex matrix.
FAMILIES: dict[Callable[[int, int], Any], tuple[int, int]] = {
    kmeans: (30, 150),
    max_3_cut: (30, 150),
    community: (30, 150),
    nearest_correlation: (30, 150),
    sparse_pca: (20, 80),
    angular_synchronisation: (20, 100),
    completion: (20, 60),
    phase_retrieval: (12, 32),
    rotation_synchronisation: (10, 50),
    sensor_network: (30, 100),
    sum_of_squares: (5, 10),
    h_infinity: (10, 30),
    power_flow: (14, 40),
    state_discrimination: (6, 16),
    diamond_norm: (3, 5),
    optimal_design: (6, 20),
}
