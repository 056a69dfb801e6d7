"""The table of file formats: how each is recognised, and what reads it or why nothing does.

The command line imports this for its help, so functions are named as text and loaded on use.
"""

from typing import NamedTuple


class Format(NamedTuple):
    """A file is in the first format whose `signature` fits, or else whose `extensions` do, or else whose `shape` does.

    Functions are "module:name" within `sdplite.io`. A reader takes a `Text`; one of graphs or SDPs also takes the
    rule for repeats.
    """

    title: str  # completes "this is ..."
    option: str | None = None  # the value of --format
    signature: bytes | None = None  # a regular expression for the start; a group `declaration` gives refusals a line
    extensions: tuple[str, ...] = ()  # only where the content may have no signature
    shape: str | None = None  # a function that judges the first lines
    graph_reader: str | None = None
    qubo_reader: str | None = None
    sdp_reader: str | None = None
    advice: str = ""  # what to do with a file that has no reader
    binary: bool = False


LINES_ABOVE = rb"(?:\s*+.*+\n){0,200}?\s*+"  # a title or comments
KONECT_HEADER = rb"%[ \t]*(sym|asym|bip)(?:[ \t]+(\w*weighted|\w*signed|positive|dynamic)\b|(?<=bip)\b|[ \t]*$)"
MATRIX_MARKET_BANNER = rb"[%#]+[ \t]*(?i:MatrixMarket[ \t]+(?:matrix|vector))"
NETWORKX_HEADER = rb"# GMT \w{3} \w{3} +\d"
VARTYPE_COMMENT = rb"#.*?vartype[ \t]*[:=][ \t]*(?P<declaration>[\w.]+)"

BARE_TABLE = Format(
    "a table without a mark of its format",
    graph_reader="lists.unmarked:parse_unmarked",
    qubo_reader="parsers.qubo:parse_table",
)

READ = (
    Format("a Gset file", "gset", graph_reader="lists.edge_list:parse_gset", qubo_reader="parsers.qubo:parse_counted"),
    Format(
        "an edge list", "edgelist", graph_reader="lists.edge_list:parse_plain", qubo_reader="parsers.qubo:parse_plain"
    ),
    Format("a CSV file", "csv", graph_reader="lists.edge_list:parse_csv", qubo_reader="parsers.qubo:parse_csv"),
    Format("a matrix", "matrix", graph_reader="lists.grid:parse_grid", qubo_reader="parsers.qubo:parse_grid"),
    Format(
        "a Matrix Market file",
        "mtx",
        signature=LINES_ABOVE + MATRIX_MARKET_BANNER,
        graph_reader="parsers.matrix_market:parse_graph",
        qubo_reader="parsers.matrix_market:parse_qubo",
    ),
    Format(
        "a MATLAB file",
        "mat",
        signature=rb"(?s)MATLAB.{118}(?:\x00[\x01\x02]IM|\x01\x00MI)",
        graph_reader="parsers.matlab:parse_graph",
        qubo_reader="parsers.matlab:parse_qubo",
        sdp_reader="parsers.matlab:parse_sdp",
        binary=True,
    ),
    Format(
        "a GraphML file",
        "graphml",
        signature=rb"(?s)\s*(?=<).*?<(?:[\w.-]+:)?graphml",
        graph_reader="parsers.graphml:parse_graphml",
    ),
    Format(
        "a GML file",
        "gml",
        signature=rb'(?=[^\[]*+\[)(?s:.*?)^(?:[ \t]*\w+ "[^"\n]*")*[ \t]*graph\s*\[',
        graph_reader="parsers.gml:parse_gml",
    ),
    Format(
        "a Pajek file",
        "pajek",
        signature=LINES_ABOVE + rb"(?i:\*vertices)[ \t]+\d",
        graph_reader="parsers.pajek:parse_pajek",
    ),
    Format("a KONECT file", "konect", LINES_ABOVE + KONECT_HEADER, graph_reader="parsers.konect:parse_konect"),
    Format(
        "an adjacency list",
        "adjlist",
        signature=LINES_ABOVE + NETWORKX_HEADER,
        extensions=(".adjlist", ".multiline_adjlist"),
        graph_reader="parsers.adjacency_list:parse_adjacency_list",
    ),
    Format(
        "a graph6 or sparse6 file",
        "graph6",
        signature=LINES_ABOVE + rb">>(?:graph|sparse)6<<",
        extensions=(".g6", ".s6", ".graph6", ".sparse6"),
        shape="shapes:is_graph6",
        graph_reader="parsers.graph6:parse_graph6",
    ),
    Format("a graph file of CSDP", "csdp", shape="shapes:is_csdp_graph", graph_reader="parsers.csdp:parse_csdp"),
    Format(
        "an SDPA file",
        "sdpa",
        shape="parsers.sdpa:looks_like_sdpa",
        graph_reader="parsers.sdpa:parse_relaxation",
        sdp_reader="parsers.sdpa:parse_sdpa",
    ),
    Format(
        "a DIMACS or PACE file",
        "dimacs",
        shape="parsers.dimacs:find_problem_line",
        graph_reader="parsers.dimacs:parse_dimacs",
    ),
    Format("a METIS file", "metis", graph_reader="parsers.metis:parse_metis"),  # also tried on any bare table
    Format(
        "a QUBO in the format of qbsolv",
        signature=LINES_ABOVE + rb"(?P<declaration>(?i:p[ \t]+qubo))[ \t]+\S+[ \t]+\d",
        qubo_reader="parsers.qubo:parse_qbsolv",
    ),
    Format("a QUBO in dimod's format", signature=LINES_ABOVE + VARTYPE_COMMENT, qubo_reader="parsers.qubo:parse_dimod"),
    Format("a QUBO of the OR-Library", shape="shapes:is_or_library", qubo_reader="parsers.qubo:parse_or_library"),
    Format("a QUBO, by its extension", extensions=(".qubo",), qubo_reader="parsers.qubo:parse_table"),
)

FROM_PANDAS = "load it with pandas and save it with to_csv"
SAVE_AS_TEXT = "save the data as CSV or GraphML instead"

REFUSED = (
    Format(
        "an LGL file",
        extensions=(".lgl",),
        shape="shapes:is_lgl",
        advice="convert it with igraph.Graph.Read_Lgl(FILE).write_graphml('graph.graphml')",
    ),
    Format(
        "a TGF file",
        extensions=(".tgf",),
        shape="shapes:is_tgf",
        advice="keep the lines below '#', delete labels that are not weights, and use --format edgelist",
    ),
    Format(
        "a UCINET DL file",
        signature=rb"(?i)\s*dl[\s,]+(?:n[rcm]?|format)\s*=",
        extensions=(".dl",),
        advice="convert it with igraph.Graph.Read_DL(FILE).write_graphml('graph.graphml')",
    ),
    Format(
        "a TSPLIB file",
        signature=LINES_ABOVE + rb"(?:NODE_COORD|EDGE_WEIGHT|EDGE_DATA)_SECTION",
        advice="work out the matrix of its distances, and save that with numpy.savetxt",
    ),
    Format(
        "a file in the Conic Benchmark Format (CBF)",
        signature=rb"(?:\s*+#.*+\n)*+\s*+VER[ \t]*\n\s*\d+[ \t]*$",
        extensions=(".cbf",),
        advice="export the model as an SDPA file instead",
    ),
    Format(
        "a GEXF file",
        signature=rb"(?s)\s*(?=<).*?<gexf",
        advice="convert it with scipy.io.mmwrite('graph.mtx', networkx.adjacency_matrix(networkx.read_gexf(FILE)))",
    ),
    Format(
        "a Harwell-Boeing file",
        signature=rb"(?:.*\n){2}(?i:[rcpi][suhzr][ae])(?: +\d+){3,4} *\n *\(",
        advice="save the matrix with scipy.io.mmwrite instead",
    ),
    Format(
        "a Graphviz file",
        signature=rb"(?:\s*+(?:/\*.*\*/|//.*+))*+\s*(?:strict )?(?:di)?graph[^{\n]*\{\s",
        advice="convert it to GML with Graphviz's gv2gml",
    ),
    Format(
        "a LEDA file",
        signature=LINES_ABOVE + rb"LEDA\.GRAPH",
        advice="load it with networkx.read_leda, and save it with write_graphml",
    ),
    Format("a stream of graph events (DGS)", signature=rb"DGS00\d\n", advice="save one state of it as an edge list"),
    Format("a digraph6 file", signature=rb">>digraph6<<|&[?-~]+$\s*\Z", advice="save it as an edge list"),
    Format("LaTeX", signature=rb"\s*\\(?:documentclass|begin)\b", advice=SAVE_AS_TEXT),
    Format("a drawing in text", signature="╙|╟── |[+]-- ".encode(), advice=SAVE_AS_TEXT),
    Format(
        "a web page",
        signature=rb"(?i)\s*(?:<!--.*?-->\s*)?<(?:!doctype html|html|head|body)",
        advice="if a download failed, fetch the raw file again",
    ),
    Format("an HTML table", signature=rb"(?i)\s*<table", advice=FROM_PANDAS),
    Format("XML, but not GraphML", signature=rb"\s*<(?:\?xml|\w+[^<>\n]*>\s*<)", advice=SAVE_AS_TEXT),
    Format("JSON, or a printed Python value", signature=rb"\s*(?:\{\s*\"|\[\s*[\[{])", advice=SAVE_AS_TEXT),
    Format("a Git LFS pointer", signature=rb"version https://git-lfs", advice="run 'git lfs pull'"),
    Format(
        "a server's error message",
        signature=rb"(?i)\s*(?:40[0-9]|50[0-9]):? (?:not found|forbidden|unauthorized|bad gateway)\s*\Z",
        advice="download the file again",
    ),
    Format("a PDF document", signature=rb"%PDF-", advice="copy its data into a text file", binary=True),
    Format(
        "an array of NumPy or SciPy",
        signature=rb"(?s)\x93NUMPY|PK\x03\x04.{26}\w+\.npy",
        advice="load it, and save the matrix with scipy.io.mmwrite",
        binary=True,
    ),
    Format(
        "a zip or tar archive, or a workbook",
        signature=rb"(?s)PK\x03\x04|.{257}ustar[\x00 ]",
        advice="unpack it, or save the sheet as CSV",
        binary=True,
    ),
    Format(
        "a MATLAB 4 file",
        signature=rb"(?s)[\x00-\x34]\0{3}.{8}[\x00\x01]\0{3}[\x02-\x40]\0{3}\w+\0",
        advice="save it with -v7, or with scipy.io.savemat's default format",
        binary=True,
    ),
    Format("a Python pickle", signature=rb"\x80[\x02-\x05]", advice=SAVE_AS_TEXT, binary=True),
    Format(
        "a Parquet, Feather, HDF5, Stata or SQLite file",
        signature=rb"(?s)PAR1\x15|ARROW1\x00|\x89HDF|<stata_dta>|[q-s][\x01\x02]\x01\x00|SQLite format 3\x00",
        advice=FROM_PANDAS,
        binary=True,
    ),
)

FORMATS = READ + REFUSED
GRAPH_FORMATS: tuple[str, ...] = tuple(format.option for format in READ if format.option and format.graph_reader)
QUBO_FORMATS: tuple[str, ...] = tuple(format.option for format in READ if format.option and format.qubo_reader)
REPEATS = ("once", "sum")
