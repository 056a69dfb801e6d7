"""Sizes that no real problem reaches. They keep a damaged file from exhausting the machine."""

MAX_ORDER = 10**8  # vertices of a graph, or rows of an SDP's matrices
MAX_BYTES = 2**33
MAX_EXPANSION = 100  # bytes out of an archive for each byte in, once it has given FREE_BYTES
FREE_BYTES = 2**25
FREE_ENTRIES = 2**23  # matrix entries that SeDuMi's cones may become, beyond MAX_EXPANSION for each coefficient
FREE_ZEROS = 10**8  # entries that a solution file may leave out of Y, beyond MAX_EXPANSION for each that it lists
FREE_ISOLATED = 10**7  # vertices that a file may declare for a solver, beyond VERTICES_PER_ENTRY for each entry
VERTICES_PER_ENTRY = 10
FREE_VERTICES = 10**5  # vertices of a sparse6 graph, beyond one for each bit of the file
