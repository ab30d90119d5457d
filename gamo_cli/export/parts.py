"""The pieces of source that an exported file is put together from. A $name is filled in."""

from typing import NamedTuple

HEADER = '''
"""Genomes for one problem, written by gamo $version. This file needs only Python's standard library.

$genome
decode(genome) gives its point, and encode(point) goes back. random_genome() and mutate(genome, rate) draw as gamo does.
A variable takes one of a sequence of values, and its level is the place of that value, from 0.
"""
'''

# The values of a variable

REALS = '''
class Reals:
    """Evenly spaced values, each the float nearest to its exact decimal value."""

    def __init__(self, low, high, levels):
        self.low, self.levels = Fraction(repr(low)), levels
        self.step = (Fraction(repr(high)) - self.low) / max(levels - 1, 1)

    def __len__(self):
        return self.levels

    def __getitem__(self, level):
        return float(self.low + self.step * range(self.levels)[level])
'''

FLOATS = '''
class Floats:
    """Evenly spaced values, worked out in floating point."""

    def __init__(self, low, high, levels):
        self.low, self.high, self.levels = low, high, levels

    def __len__(self):
        return self.levels

    def __getitem__(self, level):
        share = range(self.levels)[level] / (self.levels - 1)
        return min(max(self.low * (1 - share) + self.high * share, self.low), self.high)
'''

LOG_SCALE = '''
class LogScale:
    """Values in equal ratios. The ends and whole powers of ten are exact."""

    def __init__(self, low, high, exponents):
        self.low, self.high, self.exponents = low, high, exponents

    def __len__(self):
        return len(self.exponents)

    def __getitem__(self, level):
        if level in (0, -1, len(self) - 1):
            return self.high if level else self.low
        exponent = self.exponents[level]
        whole = math.floor(exponent)
        return min(max(float(f"1e{whole}") * 10 ** (exponent - whole), self.low), self.high)
'''

# Points and levels

LISTED = """
def point_at(levels):
    return [values[level] for values, level in zip(VARIABLES, levels)]


def levels_at(point):
    if len(point) != len(VARIABLES):
        raise ValueError(f"expected {len(VARIABLES)} values, got {len(point)}")
    return [level_of(value, values) for value, values in zip(point, VARIABLES)]
"""

NAMED = """
def point_at(levels):
    return {name: $value for (name, values), level in zip(VARIABLES.items(), levels)}


def levels_at(point):
    if set(point) != set(VARIABLES):
        raise ValueError(f"expected a value for each of {list(VARIABLES)}")
    return [level_of(point[name], values) for name, values in VARIABLES.items()]
"""

COUNTED = """
def point_at(levels):
    flat = iter([$value for values, level in zip(VALUES, levels)])
    return {name: [next(flat) for _ in range(COUNTS[name])] if name in COUNTS else next(flat) for name in VARIABLES}


def levels_at(point):
    if set(point) != set(VARIABLES) or any(len(point[name]) != count for name, count in COUNTS.items()):
        raise ValueError(f"expected a value for each of {list(VARIABLES)}, with the counts {COUNTS}")
    flat = [value for name in VARIABLES for value in (point[name] if name in COUNTS else [point[name]])]
    return [level_of(value, values) for value, values in zip(flat, VALUES)]
"""

LEVEL_OF = """
def level_of(value, values):
    value = value.tolist() if hasattr(value, "tolist") else value  # numpy's values become Python's
    $choice
    if value != value:
        raise ValueError("no level is nearest to NaN")
    above = min(bisect.bisect_left(values, value), len(values) - 1)
    return above - 1 if above and value - values[above - 1] < values[above] - value else above
"""

LEVEL_OF_CHOICE = """
    if isinstance(values, list):  # a choice. Its repr is tried first, since True == 1
        texts = [repr(choice) for choice in values]
        return texts.index(repr(value)) if repr(value) in texts else values.index(value)
"""

# Genomes

CHECKED = '''
def checked(genome):
    """As a new list of ints. Genes may be floats, booleans or numpy's numbers."""
    try:
        genes = [int(gene) for gene in genome]
    except (TypeError, ValueError, OverflowError):
        genes = []
    are_in_range = $are_in_range
    if len(genes) != LENGTH or genes != list(genome) or not are_in_range:
        raise ValueError(f"expected {LENGTH} $genes, got {genome!r}")
    return genes
'''

BITS = '''
def decode(genome):
    """$returns"""
    bits = iter(checked(genome))
    levels = []
    for $each_read:
        $read
    return point_at(levels)


def encode(point):
    """A genome that decodes to the point, or to the nearest point of the grid."""
    genome = []
    for $each_written:
        $write
    return genome


def random_genome(rng=random):
    return [int(rng.random() < 0.5) for _ in range(LENGTH)]


def mutate(genome, rate, rng=random):
    """A copy in which each bit flips with chance `rate`."""
    return [bit ^ int(rng.random() < rate) for bit in checked(genome)]
'''

READ_NUMBER = "genotype = sum(next(bits) << place for place in reversed(range(width)))"
WRITE_NUMBER = "genome += [genotype >> place & 1 for place in reversed(range(width))]"
READ_GRAY = """
phenotype = 0
for _ in range(width):  # a binary digit is the parity of the Gray digits so far
    phenotype = 2 * phenotype + (phenotype + next(bits)) % 2
"""
WRITE_GRAY = "genotype = phenotype ^ (phenotype >> 1)"


class CodeLines(NamedTuple):
    """The statements that decode and encode one variable under a code."""

    read: list[str]  # they take `phenotype` from `bits`
    write: list[str]  # they add `phenotype` to `genome`


BINARY = CodeLines(
    read=["phenotype = sum(next(bits) << place for place in reversed(range(width)))"],
    write=["genome += [phenotype >> place & 1 for place in reversed(range(width))]"],
)
GRAY = CodeLines(read=[READ_GRAY], write=[WRITE_GRAY, WRITE_NUMBER])
SHIFTED_GRAY = CodeLines(
    read=[READ_GRAY, "phenotype = (phenotype + SHIFT) % 2**width"],
    write=["phenotype = (phenotype - SHIFT) % 2**width", WRITE_GRAY, WRITE_NUMBER],
)
TABLE = CodeLines(
    read=[READ_NUMBER, "phenotype = TABLES[width][genotype]"],
    write=["genotype = TABLES[width].index(phenotype)", WRITE_NUMBER],
)
UNARY = CodeLines(
    read=["phenotype = sum(next(bits) for _ in range(2**width - 1))"],
    write=["genome += [int(place < phenotype) for place in range(2**width - 1)]"],
)
COUNT_OF_ONES = CodeLines(
    read=["phenotype = sum(next(bits) for _ in range(width))"],
    write=["genome += [int(place < phenotype) for place in range(width)]"],
)

SPARE_RULES = {
    None: "levels.append(phenotype)",
    "scale": "levels.append(phenotype * count // 2**width)  # the phenotypes are shared out evenly",
    "clamp": "levels.append(min(phenotype, count - 1))",
    "wrap": "levels.append(phenotype % count)",
    "reject": "if phenotype >= count:\n    return None\nlevels.append(phenotype)",
}
UNSCALE = "phenotype = (level * 2**width + count - 1) // count  # the first that has this level"

UNPACKED = '''
def unpacked(text):
    """A wide table is kept as the compressed differences between its entries."""
    data = zlib.decompress(base64.b64decode(text))
    return list(itertools.accumulate(struct.unpack(f"<{len(data) // 4}i", data)))
'''

NATIVE = '''
def decode(genome):
    """$returns"""
    return point_at(checked(genome))


def encode(point):
    """The genome of the point, or of the nearest point of the grid."""
    return levels_at(point)


def random_genome(rng=random):
    return [int(rng.random() * count) for count in LEVELS]


def mutate(genome, rate, rng=random):
    """A copy in which each variable steps with chance `rate` times the bits that a code would give it."""
    return [
        stepped(level, n, rng) if rng.random() < rate * WIDTHS[n] else level for n, level in enumerate(checked(genome))
    ]


def stepped(level, n, rng):
    """The new level of variable n."""
    count = LEVELS[n]
    $choice
    $step
'''

TO_ANY_OTHER = "return (level + 1 + int(rng.random() * (count - 1))) % count  # any other level"
STEP_OF_CHOICE = f"if n in CHOICES:\n    {TO_ANY_OTHER}"
WITHIN_BOUNDS = "return new if 0 <= new < count else level  # a step past a bound changes nothing"
STEPS = {
    "uniform": TO_ANY_OTHER,
    "unit": f"new = level + (1 if rng.random() < 0.5 else -1)\n{WITHIN_BOUNDS}",
    "harmonic": f"""
while True:  # a size from 1 to count - 1, with chance in proportion to 1 / size
    size = min(int(count ** rng.random()), count - 1)
    if rng.random() * size * math.log1p(1 / size) <= math.log(2):
        break
new = level + (size if rng.random() < 0.5 else -size)
{WITHIN_BOUNDS}
""",
}

# What an algorithm needs besides

NEIGHBOUR = '''
def neighbour(genome, rng=random):
    """A copy with one change, as annealing makes."""
    genes = checked(genome)
    $change
    return genes
'''
FLIP_ONE = "genes[int(rng.random() * LENGTH)] ^= 1"
STEP_ONE = """
free = [n for n, count in enumerate(LEVELS) if count > 1]
n = free[int(rng.random() * len(free))]
genes[n] = stepped(genes[n], n, rng)
"""

GENETIC = '''
def select(costs, count, rng=random):
    """The places of `count` parents, in a population with these costs. Lower is better."""
    $select


def cross(first, second, rng=random):
    """Two children. The caller applies the crossover rate."""
    $cross
    pairs = [(b, a) if swap else (a, b) for a, b, swap in zip(checked(first), checked(second), swaps)]
    return [a for a, _ in pairs], [b for _, b in pairs]
'''
SELECTIONS = {
    "tournament": """
size = ALGORITHM["tournament_size"]
return [min((int(rng.random() * len(costs)) for _ in range(size)), key=costs.__getitem__) for _ in range(count)]
""",
    "roulette": """
worst = max((cost for cost in costs if cost < math.inf), default=0)
weights = [max(worst - cost, 0) for cost in costs]
if not any(weights):  # then the feasible members share the wheel, or all do
    weights = [int(cost == min(costs)) for cost in costs]
edges = list(itertools.accumulate(weights))
return [bisect.bisect(edges, rng.random() * edges[-1]) for _ in range(count)]
""",
}
CROSSOVERS = {
    "one-point": """
cuts = $cuts
cut = cuts[int(rng.random() * len(cuts))]
swaps = [n >= cut for n in range(LENGTH)]
""",
    "two-point": """
cuts = $cuts
start, stop = sorted(cuts[int(rng.random() * len(cuts))] for _ in range(2))
swaps = [start <= n < stop for n in range(LENGTH)]
""",
    "uniform": "swaps = [rng.random() < 0.5 for _ in range(LENGTH)]",
}
