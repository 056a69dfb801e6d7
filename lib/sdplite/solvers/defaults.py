"""Each problem's methods, the default first, with their default tolerances. Light enough for `--help` to import."""

MAXCUT_TOLERANCES = {"lowrank": 1e-4, "frank-wolfe": 1e-2, "homotopy": 5e-2, "cgal": 1e-2}
MIXING_TOLERANCES = {"interior-point": 1e-6, "homotopy": 5e-2, "cgal": 1e-2}
SDP_TOLERANCES = {"sdd": 1e-5, "dd": 1e-5}
CENTERINGS = ("fast", "paper")
MAX_MEMORY = 2.0  # GB
