"""The largest input that is accepted. Each limit lies well above real use."""

FILE_BYTES = 32_000_000  # a dictionary or a CSV table
TOKENS = 1_000_000  # of a dictionary, with its includes and macros expanded
INCLUDES = 1_000  # files read for one dictionary
NESTING = 40  # brackets, braces and includes inside one another
NAME_LENGTH = 64
FORMULA_LENGTH = 2_000
NAMED_ENTRIES = 1_000  # materials, regions, patches, probes, load cases or constraints
PHASES = 10_000
TABLE_ROWS = 1_000_000
CELLS = 200_000_000
CELLS_ALONG_AXIS = 1_000_000
STEPS = 100_000_000
MAGNITUDE = 1e30  # of any number
PROBLEMS = 100  # reading stops after this many errors
