"""Input past these is refused at once. docs/config.md lists them for users."""

CONFIG_BYTES = 8 * 2**20
CONFIG_DEPTH = 20
CONFIG_VALUES = 300_000  # with every alias expanded
TABLE_FILE_BYTES = 128 * 2**20
PYTHON_FILE_BYTES = 8 * 2**20
MANIFEST_BYTES = 64 * 2**20
RESAVED_RESULTS_BYTES = 512 * 2**20  # tables as gamo wrote them have no limit
LABEL_LENGTH = 100

BITS = 32
TABLE_BITS = 20
INLINE_TABLE_BITS = 16
UNARY_BITS = 12
VARIABLES = 10_000
LEVELS = 2**BITS
CHOICES = 10_000
INTEGER = 10**15  # a float holds every whole number to here
GENOME_BITS = 1_000_000
POPULATION = 100_000
POPULATION_BITS = 20_000_000

CELLS = 10_000
RUNS = 100_000_000
GENERATIONS = 1_000_000_000
EVALUATIONS = 10**11
CURVE_POINTS = 1_000_001  # of one cell: a million generations, and the start
CURVE_ROWS = 20_000_000
SEED = 2**63 - 1
JOBS = 1024

EXACT_GENERATIONS = 10_000_000
EXACT_SA_BITS = 18
EXACT_ES_BITS = 12
EXACT_MOVES = 2**24  # from each state, under every rotation and shift
SURVEY_BITS = 7
SURVEY_ALL_BITS = 3
SURVEY_CODES = 100_000
