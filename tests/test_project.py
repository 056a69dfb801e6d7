import ast
import re
import shlex
import shutil
import tomllib

import pytest
import sdplite
from sdplite import template
from sdplite.cli import build_parser, main
from sdplite.paths import PACKAGE, ROOT

LAYERS = [
    ["cli", "template", "__init__", "__main__"],
    ["repro"],
    ["solvers"],
    ["datasets"],
    ["io"],
    ["problems"],
    ["kernels"],
    ["arrays", "paths"],
]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_imports_run_one_way():
    depth = {name: index for index, layer in enumerate(LAYERS) for name in layer}
    for file in PACKAGE.rglob("*.py"):
        own = depth[file.relative_to(PACKAGE).parts[0].removesuffix(".py")]
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("sdplite."):
                assert depth[node.module.split(".")[1]] >= own, (file, node.module)


def test_environment_lists_the_projects_dependencies():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    listed = re.findall(r"^  - (.+)$", (ROOT / "environment.yml").read_text(encoding="utf-8"), re.M)
    assert listed == ["conda-forge", f"python{project['requires-python']}", "pip", *project["dependencies"]]
    assert project["version"] == sdplite.__version__


def test_public_names_exist_and_are_documented():
    manual = (ROOT / "docs" / "solvers.md").read_text(encoding="utf-8")
    for module in (sdplite, template):
        for name in module.__all__:
            assert callable(getattr(module, name))
            assert name in manual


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
    for line in re.findall(
        r"^(?:sdplite|\./run_all\.sh) .*", "".join(re.findall(r"^```sh\n(.*?)^```", text, re.M | re.S)), re.M
    ):
        program, *words = shlex.split(line.removesuffix("&"), comments=True)
        if program == "sdplite" and words[0] != "reproduce":
            assert main(words) == 0, line
        elif words[:1] != ["test"]:  # these take minutes, and other tests run them
            assert build_parser().parse_args(["reproduce"] * (program != "sdplite") + words).command == "reproduce"
