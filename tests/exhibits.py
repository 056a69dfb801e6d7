"""How many tables and figures each paper has."""

EXHIBITS = {"homotopy_2022": (4, 8), "homotopy_revised": (4, 8), "dd_sdd": (1, 4), "frank_wolfe_maxcut": (2, 4)}
