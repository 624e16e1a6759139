"""The largest input that is accepted. Each limit lies well above real use."""

FILE_BYTES = 32_000_000  # a dictionary or a CSV table
MESH_DICTIONARY_BYTES = 2_000_000_000  # boundary or zones of a polyMesh, unzipped
TOKENS = 1_000_000  # of a dictionary, with its includes and macros expanded
INCLUDES = 1_000  # files read for one dictionary
NESTING = 40  # brackets, braces and includes inside one another
NAME_LENGTH = 64
FORMULA_LENGTH = 2_000
NAMED_ENTRIES = 10_000  # materials, regions, patches, phases, probes, load cases or constraints
BOX_PIECES = 10**10  # boxes, times the pieces into which their edges cut the domain
TABLE_ROWS = 1_000_000
CELLS = 200_000_000
CELLS_ALONG_AXIS = 1_000_000
STEPS = 100_000_000
MAGNITUDE = 1e30  # of any number
PROBLEMS = 100  # reading stops after this many errors
WRITTEN_TIMES = 2_000
