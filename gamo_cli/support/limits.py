"""The largest input that gamo accepts. Anything past these is refused at once. docs/config.md lists them for users."""

# Files
CONFIG_BYTES = 8 * 2**20
CONFIG_DEPTH = 20
CONFIG_VALUES = 300_000  # with every alias expanded
TABLE_FILE_BYTES = 128 * 2**20
PYTHON_FILE_BYTES = 8 * 2**20
MANIFEST_BYTES = 64 * 2**20
RESAVED_RESULTS_BYTES = 512 * 2**20  # tables as gamo wrote them have no limit
LABEL_LENGTH = 100

# Codes, variables and algorithms
BITS = 32
TABLE_BITS = 20
INLINE_TABLE_BITS = 16
DECODE_SECONDS = 5.0  # for one call of a user's code, to 17 bits. It doubles with each further bit
UNARY_BITS = 12
VARIABLES = 10_000
LEVELS = 2**BITS
CHOICES = 10_000
INTEGER = 10**15  # a float holds every whole number to here
GENOME_BITS = 1_000_000
POPULATION = 100_000
POPULATION_BITS = 20_000_000
IDLE_ASKS = 1000  # in a row, or the genome's bits if those are more. Then a run ends
ALGORITHM_SECONDS = 20.0  # for a call of a user's algorithm, beyond 100 times its longest so far

# The size of an experiment
CELLS = 10_000
RUNS = 100_000_000
RETESTS = 10_000
GENERATIONS = 1_000_000_000
EVALUATIONS = 10**11
CURVE_POINTS = 1_000_001  # of one cell: a million generations, and the start
CURVE_ROWS = 20_000_000
SEED = 2**63 - 1
JOBS = 1024

# The exact method, landscapes and the survey
EXACT_GENERATIONS = 10_000_000
EXACT_SA_BITS = 18
EXACT_ES_BITS = 12
EXACT_MOVES = 2**24  # from each state, under every rotation and shift
EXACT_LANDSCAPE_BITS = 22
DESCENT_BITS = 4096
DESCENTS = 1_000_000
SURVEY_BITS = 7
SURVEY_ALL_BITS = 3
SURVEY_CODES = 100_000
