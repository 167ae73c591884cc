"""Builds the course's website from the README, the manual and the student notebooks.

    python website/build.py [FOLDER]

The only things taken from solutions/ are the figures of cells that students are given, and the
card of a check that is meant to fail.
"""

import argparse
import re
import shutil
import sys
import tempfile
from pathlib import Path

import nbformat
from nbformat import NotebookNode
from sphinx.cmd.build import build_main

from lab_grader.course.build import build
from lab_grader.course.prompts import ANSWER_BLANK, ANSWER_LEAD, MARK

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent
# Sections of a lab that are also pages of their own.
EXCERPTS = {"glossary": "Glossary", "which-method-when": "Which method when"}
MANUAL = {
    "Manual": ["students", "instructors", "teaching", "marking", "results", "authoring"],
    "Reference": ["options", "files", "submissions", "lms", "checks", "isolation", "benchmarks"],
    "Contributing": ["contributing"],
}
BANNER = """\
```{{note}}
This is the lab as a student gets it, with the figures that a right answer draws. To use its sliders
and checks, {{download}}`download the notebook <../downloads/{name}>` and
[install the course](../docs/students.md).
```"""


def lab_page(handout: Path) -> NotebookNode:
    """The student's cells. Those that the solution has unchanged get its figures."""
    page = nbformat.read(handout, 4)
    solution = nbformat.read(ROOT / "solutions" / handout.name, 4)
    solved_cells = [cell for cell in solution.cells if cell.cell_type == "code"]
    for cell, solved in zip(
        (c for c in page.cells if c.cell_type == "code"), solved_cells, strict=True
    ):
        if "show.play" in cell.source:  # its picture is empty until somebody plays
            cell.outputs.append(
                _shown({"text/html": "<p><em>Play this game in the notebook.</em></p>"})
            )
        elif cell.source == solved.source:
            _add_figures(cell, solved.outputs)
    for cell in page.cells:
        text = cell.source.replace(ANSWER_BLANK, f"{ANSWER_LEAD} *Write it in the notebook.*")
        cell.source = MARK.sub("", text).strip()
    title, _, rest = page.cells[0].source.partition("\n")
    page.cells[0].source = f"{title}\n\n{BANNER.format(name=handout.name)}\n{rest}"
    return page


def _add_figures(cell: NotebookNode, outputs: list[NotebookNode]) -> None:
    for output in outputs:
        data = output.get("data", {})
        words = data.get("text/plain", "")
        if "image/png" in data:
            cell.outputs.append(_shown({"image/png": data["image/png"]}))
            cell.metadata["mystnb"] = {"image": {"alt": words}}
        elif "not there yet" in words:
            cell.outputs.append(_shown({"text/html": data["text/html"]}))


def _shown(data: dict[str, str]) -> NotebookNode:
    return nbformat.v4.new_output("display_data", data)


def excerpt(title: str, pages: list[NotebookNode]) -> str:
    """A section of a lab, to the end of its cell."""
    sources = (cell.source for page in pages for cell in page.cells)
    (text,) = (found[0] for each in sources if (found := re.search(f"(?s)## {title}\n.*", each)))
    return text.removeprefix("#") + "\n"


def contents(caption: str, pages: list[str]) -> str:
    return "\n".join(["```{toctree}", ":hidden:", f":caption: {caption}", "", *pages, "```", ""])


def write_sources(folder: Path) -> None:
    """With the layout of the repository, so that the manual's own links hold."""
    shutil.copytree(ROOT / "docs", folder / "docs")
    shutil.copytree(ROOT / "notebooks", folder / "downloads", ignore=shutil.ignore_patterns(".*"))
    (folder / "notebooks").mkdir()
    pages = {path.stem: lab_page(path) for path in sorted(ROOT.glob("notebooks/[0-9]*.ipynb"))}
    for name, page in pages.items():
        nbformat.write(page, folder / "notebooks" / f"{name}.ipynb")
    for name, title in EXCERPTS.items():
        (folder / f"{name}.md").write_text(excerpt(title, list(pages.values())), encoding="utf-8")
    front = [
        (ROOT / "README.md").read_text(encoding="utf-8"),
        contents("The labs", [*(f"notebooks/{name}" for name in pages), *EXCERPTS]),
        *(contents(title, [f"docs/{name}" for name in names]) for title, names in MANUAL.items()),
    ]
    (folder / "index.md").write_text("\n".join(front), encoding="utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", nargs="?", type=Path, default=HERE / "html")
    out = parser.parse_args().folder
    if build(ROOT, write=False):
        sys.exit("The notebooks are out of date. Run `labs build` first.")
    if out.exists() and any(out.iterdir()) and not (out / "searchindex.js").exists():
        sys.exit(f"{out} holds something other than a site. Choose another folder.")
    with tempfile.TemporaryDirectory() as name:
        source, html, cache = (Path(name, each) for each in ("source", "html", "cache"))
        write_sources(source)
        if build_main([*map(str, (source, html, "-c", HERE, "-d", cache)), "-q", "-W"]):
            sys.exit("The site was not built: see above.")
        shutil.rmtree(out, ignore_errors=True)  # so that no page of a removed lab is left
        shutil.copytree(html, out)
    print(f"Wrote {out / 'index.html'}.")


if __name__ == "__main__":
    main()
