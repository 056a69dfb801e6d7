"""`sdplite notebooks DIR`: copies of the notebooks, to edit or to give to papermill."""

import os
from pathlib import Path

from sdplite.paths import NOTEBOOKS
from sdplite.problems.errors import InputError


def copy_notebooks(folder: Path) -> int:
    """A file that is there is left alone. The exit status is 1 if one of those differs from ours."""
    differing = 0
    for source in sorted([*NOTEBOOKS.glob("*.ipynb"), *NOTEBOOKS.glob("extras/*.ipynb")]):
        target, content = folder / source.relative_to(NOTEBOOKS), source.read_bytes()
        try:
            if not os.path.lexists(target):
                target.parent.mkdir(parents=True, exist_ok=True)
                with target.open("xb") as file:
                    file.write(content)
                print(f"wrote {target}")
            elif target.is_file() and target.read_bytes() == content:
                print(f"{target} is up to date")
            else:
                differing += 1
                print(f"kept your {target}, which differs from ours")
        except OSError as error:
            raise InputError(f"cannot write here: {error.strerror}", target) from None
    return 1 if differing else 0
