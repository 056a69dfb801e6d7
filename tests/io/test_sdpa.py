import pytest
from sdplite.io.sdpa import read_sdpa
from sdplite.problems.errors import InputError

HEADER = "2\n1\n2\n1 1\n"
BODY = "0 1 1 2 1\n1 1 1 1 1\n2 1 2 2 1\n"

REFUSALS = {
    "a graph": ("3 2\n1 2 1\n2 3 1", 1, "not an SDPA file"),
    "a web page": ("<html>\n<body>Not found</body>", None, "not an SDPA file"),
    "a Pajek file": ("*Vertices 2\n*Edges\n1 2", None, "Pajek file, not an SDPA file"),
    "integer variables": (HEADER + BODY + "*INTEGER\n*2", 8, "integer SDP"),
    "integer variables on one line": (HEADER + BODY + "*INTEGER\n*1 *2 ", 8, "integer SDP"),
    "integer variables beside their heading": (HEADER + BODY + "*INTEGER *1 *2", 8, "integer SDP"),
    "CBF": ("# a model\nVER\n3\n\nOBJSENSE\nMIN\n", None, "Conic Benchmark Format"),
    "two counts and no remark": ("2\n1 1\n2\n1 1\n" + BODY, 2, "found 2 numbers"),
    "rank constraints": (HEADER + BODY + "*RANK1\n*1", 8, "rank constraints"),
    "no blocks": ("2\n0\n", 2, "positive whole number"),
    "a block of size 0": ("2\n2\n2 0\n1 1\n", 3, "not 0"),
    "a short cost vector": ("2\n1\n2\n1\n" + BODY, 5, "cost vector"),
    "NaN in the cost vector": ("2\n1\n2\n1 nan\n" + BODY, 4, "not finite"),
    "the end within the header": ("2\n1\n2\n1", None, "cut short"),
    "no entries": (HEADER, None, "cut short"),
    "the last matrix missing": (HEADER + "0 1 1 2 1\n1 1 1 1 1", None, "cut short"),
    "half a line": (HEADER + BODY + "2 1 1", 8, "missing"),
    "a decimal comma": (HEADER + BODY + "2 1 1 1 0,5", 8, "expected 5 fields"),
    "a matrix too many": (HEADER + BODY + "3 1 1 1 1", 8, "matrix number 3 is out of the range 0 to 2"),
    "a block too many": (HEADER + BODY + "2 2 1 1 1", 8, "block number 2"),
    "infinity": (HEADER + BODY + "2 1 1 1 inf", 8, "not a finite number"),
    "two values": (HEADER + BODY + "0 1 2 1 3", 8, "but 1 on line 5"),
    "dense and asymmetric": (HEADER + "0 1\n2 0\n1 0\n0 0\n0 0\n0 1", 5, "mirror on line 6"),
    "dense and cut short": (HEADER + "0 1\n1 0\n1 0\n0 0\n0 0", None, "cut short"),
    "dense with a word": (HEADER + "0 1\n1 0\n1 x\n0 0\n0 0\n0 1", 7, "'x'"),
}


@pytest.mark.parametrize("case", REFUSALS)
def test_refusal(saved, case):
    content, line, cause = REFUSALS[case]
    with pytest.raises(InputError) as refusal:
        read_sdpa(saved(content))
    assert cause in refusal.value.cause
    assert refusal.value.line == line


def test_repeats_add_up_within_a_triangle(saved):
    sdp = read_sdpa(saved(HEADER + BODY + "0 1 1 2 2\n0 1 2 1 3\n1 1 1 1 1"), "sum")
    assert sdp.matrices.toarray().tolist() == [[0, 3, 3, 0], [2, 0, 0, 0], [0, 0, 0, 1]]


def test_summing_is_advised_only_where_it_helps(saved):
    with pytest.raises(InputError, match="--repeats sum"):
        read_sdpa(saved(HEADER + BODY + "0 1 1 2 2"))
    with pytest.raises(InputError, match=r"correct one$"):
        read_sdpa(saved(HEADER + BODY + "0 1 2 1 2"))


@pytest.mark.parametrize("comment", ["* integer data", "*INTEGER", "*Vertices 2", "# vartype=SPIN"])
def test_comments_that_only_resemble_a_declaration(saved, comment):
    assert read_sdpa(saved(f"{comment}\n{HEADER}{BODY}{comment}")).constraints == 2


def test_a_title_and_comments_among_the_entries(saved):
    annotated = read_sdpa(saved("My problem\n" + HEADER + "* the entries\n" + BODY.replace("\n", " * a note\n")))
    assert annotated.digest() == read_sdpa(saved(HEADER + BODY)).digest()


@pytest.mark.parametrize(
    "header",
    [
        "2 = 2 constraints\n1 = 1 block\n2 = 2 rows\n1 1 = 2 costs\n",
        "2=2\n1=1\n(2) = bLOCKsTRUCT\n{1, 1}\n=======\n",
        "2 (1 for each row)\n1, 2 by 2\n2\n1 1\n",
    ],
)
def test_remarks_in_the_header_may_hold_numbers(saved, header):
    assert read_sdpa(saved(header + BODY)).digest() == read_sdpa(saved(HEADER + BODY)).digest()


def test_an_empty_constraint_is_kept_with_a_warning(saved, caplog):
    assert read_sdpa(saved(HEADER + "2 1 2 2 1")).constraints == 2
    assert "the first is number 1" in caplog.text
