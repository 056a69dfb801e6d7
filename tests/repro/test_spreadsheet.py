import csv
import io

import numpy as np
import pandas as pd
import pytest
from sdplite.repro.notebook.spreadsheet import read_as_text, to_csv


@pytest.mark.parametrize(
    "name", ["=1+1.txt", "+a", "-1+1", "@SUM(A1)", "\t=1", " =1", "a\r=1", "a,=1", "'=1", "''-2", "'plain", "＝1", "G1"]
)
def test_no_name_is_a_formula_and_each_comes_back(name, tmp_path):
    text = to_csv(pd.DataFrame({"graph": [name, "G2"], name + "_error": [1.5, 2]}))
    rows = list(csv.reader(io.StringIO(text, newline="")))
    assert len(rows) == 3
    assert not [cell for row in rows for cell in row if cell.strip()[0] in "=+-@＝"]
    (tmp_path / "table.csv").write_bytes(text.encode())
    assert read_as_text(tmp_path / "table.csv").iloc[0].to_dict() == {"graph": name, name + "_error": "1.5"}


def test_negative_numbers_stay_numbers():
    frame = pd.DataFrame({"value": [-2.5, -np.inf], "count": [-1, 2], "published": ["-1e-05", None]})
    assert to_csv(frame) == "value,count,published\n-2.5,-1,-1e-05\n-inf,2,\n"
