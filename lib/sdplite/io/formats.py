"""The readers' options. The command line imports this for its help, so it imports nothing."""

GRAPH_FORMATS: tuple[str, ...] = ("gset", "edgelist", "csv", "mtx", "dimacs", "metis", "mat", "graphml", "gml", "sdpa")
REPEATS = ("once", "sum")
