import ast
import doctest
import importlib
import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import tomllib
from dataclasses import fields

import pytest
import sdplite
from sdplite import methods, template
from sdplite.cli import main
from sdplite.cli.parser import build_parser
from sdplite.methods.catalogue import METHODS, resolve
from sdplite.moved import MOVED
from sdplite.paths import PACKAGE, ROOT

# The order of docs/architecture.md. A name may import from those after it, but not from one on its own line.
LAYERS = [
    "__main__",
    "cli lab template cvxpy",
    "__init__",
    "repro",
    "solvers",
    "methods datasets",
    "io proofs",
    "problems",
    "linalg",
    "kernels",
    "arrays paths moved",
]
REPRO_LAYERS = ["adapters", "report benchmarks", "papers", "notebook", "engine"]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
SOURCES = {
    ".".join(file.relative_to(PACKAGE.parent).with_suffix("").parts): file.read_text(encoding="utf-8")
    for file in sorted(PACKAGE.rglob("*.py"))
}


def imported(source):
    """Dotted names below sdplite. What `sdplite/__init__.py` provides counts as that file's."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import | ast.ImportFrom):
            assert not getattr(node, "level", 0), "imports are absolute"
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            for first, *rest in (f"{prefix}{alias.name}".split(".") for alias in node.names):
                if first == "sdplite":
                    yield rest if rest and rest[0] in " ".join(LAYERS).split() else ["__init__"]


def upward_imports(module, source):
    def allowed(own, other, layers):
        depth = {name: index for index, layer in enumerate(layers) for name in layer.split()}
        return own == other or depth[other] > depth[own]

    _, *own = module.split(".")
    return [
        other
        for other in imported(source)
        if not allowed(own[0], other[0], LAYERS)
        or (own[0] == other[0] == "repro" and not allowed(own[1], other[1], REPRO_LAYERS))
    ]


def test_imports_run_one_way():
    assert {module: found for module, source in SOURCES.items() if (found := upward_imports(module, source))} == {}
    for line in ("import sdplite", "from sdplite import solve_sdp", "from sdplite import io", "import sdplite.solvers"):
        assert upward_imports("sdplite.proofs.sdp", line)
    assert upward_imports("sdplite.repro.engine.jobs", "def run():\n    from sdplite.repro import papers")


def test_methods_import_no_proofs():
    for module, source in SOURCES.items():
        if module.startswith("sdplite.methods."):
            assert "proofs" not in [first for first, *_ in imported(source)], module


def test_only_its_own_module_the_catalogue_and_auto_name_a_method():
    """The notebooks' experiments name what they run. For CVXPY, `auto` is the folder `conic`."""
    auto = ("solvers.choice", "solvers.sdp_run", "solvers.fixed_diagonal", "solvers.conic.")
    flags = {("sdplite.solvers.sdp", "sdd")}  # --centering and --decrease-steps are its settings
    named = {
        (module, node.value)
        for module, source in SOURCES.items()
        if not module.removeprefix("sdplite.").startswith(("repro.", "methods.catalogue", *auto))
        for node in ast.walk(ast.parse(source))
        if isinstance(node, ast.Constant) and node.value in METHODS
    }
    assert {
        (module, name) for module, name in named if module.split(".")[:3] != re.split("[.:]", METHODS[name][0])[:3]
    } == flags


@pytest.mark.parametrize("module", [module for module, source in SOURCES.items() if ">>>" in source])
def test_examples_in_docstrings_hold(module):
    failed, attempted = doctest.testmod(importlib.import_module(module.removesuffix(".__init__")))
    assert attempted > failed == 0


@pytest.mark.parametrize("old", MOVED)
def test_old_import_paths_lead_to_the_new_ones(old):
    module = importlib.import_module(f"sdplite.{old}")
    for entry in MOVED[old]:
        name, _, place = entry.rpartition("=")
        if not name:
            members = vars(importlib.import_module(f"sdplite.{place}"))
            defined = [(key, value) for key, value in members.items() if not key.startswith("__")]
            name = next((key for key, value in defined if getattr(value, "__module__", "").endswith(place)), None)
        if name:
            with pytest.warns(DeprecationWarning, match="has moved to"):
                assert getattr(module, name) is not None
        else:  # a package that defines nothing must lead to its modules
            inside = [other for other in MOVED if other.startswith(f"{old}.")]
            assert inside
            for other in inside:
                assert importlib.import_module(f"sdplite.{other}") is getattr(module, other.rpartition(".")[2])


def test_a_program_with_old_imports_still_runs():
    program = (
        "from sdplite.repro import plans\nfrom sdplite.solvers.dd_sdd import method\n"
        "from sdplite.solvers.frank_wolfe.method import Settings\n"
        "job = plans.frank_wolfe_regular(10, 3, Settings(), 0.1, 0)\nrecord = job.function(**job.arguments)\n"
        "cone = method.Settings().cone"
    )
    found = {}
    with pytest.warns(DeprecationWarning, match="has moved to"):
        exec(program, found)
    assert (found["cone"], found["record"]["rfw_gap"][-1] <= 0.1) == ("sdd", True)


def test_environment_lists_the_projects_dependencies():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    listed = re.findall(r"^  - (.+)$", (ROOT / "environment.yml").read_text(encoding="utf-8"), re.M)
    assert listed == ["conda-forge", f"python{project['requires-python']}", "pip", *project["dependencies"]]
    assert project["version"] == sdplite.__version__


def test_the_citation_names_this_version_and_the_papers():
    citation = (ROOT / "CITATION.cff").read_text(encoding="utf-8")
    assert f"\nversion: {sdplite.__version__}\n" in citation
    sources = (ROOT / "data" / "published" / "README.md").read_text(encoding="utf-8")
    assert set(re.findall(r"^    title: (.+)", citation, re.M)) == set(re.findall(r", \*(.+?)\*", sources))


def test_public_names_exist_and_are_documented():
    manual = (ROOT / "docs" / "solvers.md").read_text(encoding="utf-8")
    for module in (sdplite, methods, template):
        for name in module.__all__:
            assert callable(getattr(module, name))
            assert name in manual


def test_every_method_and_setting_is_documented():
    manual = (ROOT / "docs" / "solvers.md").read_text(encoding="utf-8")
    for name in METHODS:
        assert resolve(name).name == name
        for word in (name, *(field.name for field in fields(resolve(name)))):
            assert f"`{word}`" in manual


def test_a_method_and_a_paper_can_be_added_as_the_architecture_says(tmp_path):
    page = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    shutil.copytree(PACKAGE, tmp_path / "lib" / "sdplite")
    shutil.copytree(ROOT / "data", tmp_path / "data", ignore=shutil.ignore_patterns("sdplib"))
    files = dict(re.findall(r"^```py\n# (\S+)\n(.*?)^```", page, re.M | re.S))
    catalogue, line = "lib/sdplite/methods/catalogue.py", re.search(r'^    "power": .*\n', page, re.M)[0]
    files[catalogue] = (ROOT / catalogue).read_text(encoding="utf-8").replace("\n}\n", f"\n{line}}}\n", 1)
    files |= {
        "lib/sdplite/repro/papers/toy/__init__.py": "",
        "data/published/toy-table1.csv": "graph,value\nG14,3191.6",
    }
    for name, content in files.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(content, encoding="utf-8")
    program = files["notebooks/toy.ipynb"].replace('store = ""', 'store = "store"') + (
        "from sdplite.methods import Power\nfrom sdplite.cli import main\n"
        "main('maxcut G14 --method power --json'.split())"
    )
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "lib")}
    done = subprocess.run(
        [sys.executable, "-c", program], cwd=tmp_path, env=environment, capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stderr
    answer = json.loads(done.stdout.splitlines()[-1])
    assert (answer["method"], answer["status"], answer["tol"]) == ("power", "solved", 1e-3)
    assert ",holds," in (tmp_path / "figures" / "quick" / "toy" / "findings.csv").read_text(encoding="utf-8")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_in_the_docs_run_and_links_lead_somewhere(page, tmp_path, monkeypatch):
    text = page.read_text(encoding="utf-8")
    for link in re.findall(r"\]\((?!http)([^)#]+)", text):
        assert (page.parent / link).exists(), link
    shutil.copytree(ROOT / "tests" / "inputs", tmp_path / "tests" / "inputs")
    monkeypatch.chdir(tmp_path)
    namespace = {}
    for program in re.findall(r"^```python\n(.*?)^```", text, re.M | re.S):
        exec(program, namespace)
        if named := re.match(r"# (\w+\.py)\n", program):
            (tmp_path / named[1]).write_text(program, encoding="utf-8")
    for line in re.findall(
        r"^(?:sdplite|\./run_all\.sh) .*", "".join(re.findall(r"^```sh\n(.*?)^```", text, re.M | re.S)), re.M
    ):
        program, *words = shlex.split(line.removesuffix("&"), comments=True)
        if program == "sdplite" and words[0] not in ("reproduce", "gather"):
            assert main(words) == 0, line
        elif words[:1] != ["test"]:  # these take minutes, and other tests run them
            parsed = build_parser().parse_args(words if program == "sdplite" else ["reproduce", *words])
            assert parsed.command in ("reproduce", "gather")
