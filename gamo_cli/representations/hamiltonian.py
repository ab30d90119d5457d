"""Random Hamiltonian paths on the hypercube, which are the Gray codes.

Two opposite edges of a square face can be swapped for the other two, and every vertex keeps two edges.
Random swaps turn BRG's cycle into a random set of cycles; swaps between different cycles then join them
into one. The draw is well mixed, but not exactly uniform over all paths.
"""

import itertools

import numpy as np

from gamo_cli.support.arrays import Array

_SWEEPS = 10  # mean point locality is steady from two on
_END_MOVES = 100


def random_path(bits: int, rng: np.random.Generator) -> Array:
    """The genotypes of phenotype 0, 1, 2, ..."""
    if bits == 1:
        return rng.permutation(2)
    path = np.arange(2**bits) ^ (np.arange(2**bits) >> 1)
    # edges[v] has a 1 for each of the two bits that lead from v to its neighbours on a cycle.
    edges = np.empty(2**bits, dtype=np.int32)
    edges[path] = (path ^ np.roll(path, 1)) | (path ^ np.roll(path, -1))
    planes = np.array([(1 << low) | (1 << high) for low, high in itertools.combinations(range(bits), 2)])
    for _ in range(_SWEEPS):
        _shuffle(edges, planes, rng)
    while len(cycles := _trace(edges)) > 1:
        if not _join(edges, cycles, planes, rng):
            _shuffle(edges, planes, rng)
    return _open(np.roll(cycles[0], rng.integers(2**bits)), bits, rng)


def _faces(edges: Array, plane: int) -> Array:
    """The corners, (4, faces), of the faces along two bits that hold just two opposite edges."""
    low = plane & -plane
    high = plane ^ low
    cube = edges.reshape(-1, 2, high // (2 * low), 2, low)
    near, far = cube[:, 0, :, 0] & plane, cube[:, 1, :, 1] & plane
    outer, middle, inner = np.nonzero((near == far) & (near != 0) & (near != plane))
    return (outer * 2 * high + middle * 2 * low + inner) ^ np.array([0, low, high, plane])[:, None]


def _shuffle(edges: Array, planes: Array, rng: np.random.Generator) -> None:
    for plane in rng.permutation(planes).tolist():
        corners = _faces(edges, plane)
        edges[corners[:, rng.random(corners.shape[1]) < 0.5]] ^= plane


def _trace(edges: Array) -> list[list[int]]:
    directions = edges.tolist()
    cycles = []
    for start, ways in enumerate(directions):
        if ways:
            cycle, vertex, step = [], start, ways & -ways
            while directions[vertex]:
                cycle.append(vertex)
                step ^= directions[vertex]
                directions[vertex] = 0
                vertex ^= step
            cycles.append(cycle)
    return cycles


def _join(edges: Array, cycles: list[list[int]], planes: Array, rng: np.random.Generator) -> bool:
    """Swap on faces that touch two cycles, which merges them. Says whether there were any."""
    cycle_of = np.empty(len(edges), dtype=np.int64)
    for number, cycle in enumerate(cycles):
        cycle_of[cycle] = number
    merged_into = np.arange(len(cycles))
    for plane in rng.permutation(planes).tolist():
        corners = _faces(edges, plane)
        touched = merged_into[cycle_of[corners[[0, 3]]]]
        for face in rng.permutation(np.flatnonzero(touched[0] != touched[1])):
            first, second = merged_into[touched[:, face]]
            if first != second:
                edges[corners[:, face]] ^= plane
                merged_into[merged_into == first] = second
    return len(np.unique(merged_into)) < len(cycles)


def _open(path: Array, bits: int, rng: np.random.Generator) -> Array:
    """Let the ends drift apart: link one to a random neighbour and reverse the part before that."""
    for bit in rng.integers(0, bits, _END_MOVES):
        position = int(np.argmax(path == path[0] ^ (1 << bit)))
        path = np.concatenate([path[position:][::-1], path[:position]])
    return path
