"""Random Hamiltonian paths on the hypercube, which are the Gray codes.

Two opposite edges of a square face can be swapped for the other two, and every vertex keeps two edges.
Random swaps turn BRG's cycle into a random set of cycles; swaps between different cycles then join them
into one. The draw is well mixed, but not exactly uniform over all paths.

Throughout, `edges` has shape (2**bits,), and edges[v] has a 1 for each of the two bits that lead from vertex v to its
neighbours on a cycle. A `plane` has a 1 for each of the two bits that a face lies along. So to swap a face's edges is
to flip the plane's bits at its four corners.
"""

import itertools

import numpy as np

from gamo_cli.support.arrays import Array

_SWEEPS = 10  # mean point locality is steady from two on
_END_MOVES = 100
_OPPOSITE_CORNERS = [0, 3]  # of a face, which lie one on each of its two edges


def random_path(bits: int, rng: np.random.Generator) -> Array:
    """Return a random Gray code, as the genotypes of phenotype 0, 1, 2, ..."""
    if bits == 1:
        return rng.permutation(2)
    edges = _edges_of_reflected_gray(bits)
    planes = np.array([(1 << low) | (1 << high) for low, high in itertools.combinations(range(bits), 2)])
    for _ in range(_SWEEPS):
        _swap_at_random(edges, planes, rng)

    cycles = _trace_cycles(edges)
    while len(cycles) > 1:
        has_joined = _join_cycles(edges, cycles, planes, rng)
        if not has_joined:
            _swap_at_random(edges, planes, rng)
        cycles = _trace_cycles(edges)

    path = np.roll(cycles[0], rng.integers(2**bits))  # the cycle, cut at a random edge
    return _move_ends_apart(path, bits, rng)


def _edges_of_reflected_gray(bits: int) -> Array:
    phenotypes = np.arange(2**bits)
    cycle = phenotypes ^ (phenotypes >> 1)
    edges = np.empty(2**bits, dtype=np.int32)
    edges[cycle] = (cycle ^ np.roll(cycle, 1)) | (cycle ^ np.roll(cycle, -1))
    return edges


def _swappable_faces(edges: Array, plane: int) -> Array:
    """Return the corners, with shape (4, faces), of the faces along a plane that hold just two opposite edges."""
    low_bit = plane & -plane
    high_bit = plane ^ low_bit
    # The axes are a vertex's bits: those above the high bit, the high bit, those between, the low bit, those below.
    cube = edges.reshape(-1, 2, high_bit // (2 * low_bit), 2, low_bit)
    at_near_corner = cube[:, 0, :, 0] & plane
    at_far_corner = cube[:, 1, :, 1] & plane
    # Two opposite corners each have one edge in the face, and both along the same bit.
    is_swappable = (at_near_corner == at_far_corner) & (at_near_corner != 0) & (at_near_corner != plane)
    above, between, below = np.nonzero(is_swappable)
    near_corners = above * 2 * high_bit + between * 2 * low_bit + below
    return near_corners ^ np.array([0, low_bit, high_bit, plane])[:, None]


def _swap_at_random(edges: Array, planes: Array, rng: np.random.Generator) -> None:
    """Go through the planes in random order, and swap on each face that allows it with a chance of one half."""
    for plane in rng.permutation(planes).tolist():
        corners = _swappable_faces(edges, plane)
        is_swapped = rng.random(corners.shape[1]) < 0.5
        edges[corners[:, is_swapped]] ^= plane


def _trace_cycles(edges: Array) -> list[list[int]]:
    """Return the vertices of each cycle, in order."""
    untraced = edges.tolist()  # 0 once a vertex has been visited
    cycles = []
    for start, start_edges in enumerate(untraced):
        if not start_edges:
            continue
        cycle = []
        vertex = start
        step = start_edges & -start_edges  # as if it had arrived along the lower bit
        while untraced[vertex]:
            cycle.append(vertex)
            step ^= untraced[vertex]  # leave by the other edge
            untraced[vertex] = 0
            vertex ^= step
        cycles.append(cycle)
    return cycles


def _join_cycles(edges: Array, cycles: list[list[int]], planes: Array, rng: np.random.Generator) -> bool:
    """Swap on faces that touch two cycles, which merges them. Say whether there were any."""
    cycle_of_vertex = np.empty(len(edges), dtype=np.int64)
    for number, cycle in enumerate(cycles):
        cycle_of_vertex[cycle] = number
    merged_into = np.arange(len(cycles))
    for plane in rng.permutation(planes).tolist():
        corners = _swappable_faces(edges, plane)
        touched_cycles = merged_into[cycle_of_vertex[corners[_OPPOSITE_CORNERS]]]  # (2, faces)
        for face in rng.permutation(np.flatnonzero(touched_cycles[0] != touched_cycles[1])):
            first, second = merged_into[touched_cycles[:, face]]  # an earlier face may have merged them
            if first != second:
                edges[corners[:, face]] ^= plane
                merged_into[merged_into == first] = second
    return len(np.unique(merged_into)) < len(cycles)


def _move_ends_apart(path: Array, bits: int, rng: np.random.Generator) -> Array:
    """Let a path's ends drift apart: link one to a random neighbour and reverse the part before that."""
    for bit in rng.integers(0, bits, _END_MOVES):
        neighbour = path[0] ^ (1 << bit)
        position = int(np.argmax(path == neighbour))
        path = np.concatenate([path[position:][::-1], path[:position]])
    return path
