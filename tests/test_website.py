"""The website: it gives no answer away, and it works in a browser."""

import base64
import hashlib
import html
import re
import subprocess
import sys
from urllib.parse import unquote, urlsplit

import nbformat
import pytest
from support import ROOT

pytest.importorskip("myst_nb")

LABS = sorted(path.name for path in ROOT.glob("notebooks/[0-9]*.ipynb"))


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    command = [sys.executable, ROOT / "website/build.py", folder]
    done = subprocess.run(command, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr
    return folder


def cells(folder):
    return [cell for name in LABS for cell in nbformat.read(ROOT / folder / name, 4).cells]


def phrases(text, length=8):
    words = re.findall(r"[A-Za-z]+|\d+", text)
    return {" ".join(each) for each in zip(*(words[k:] for k in range(length)))}


def text_of(path):
    if path.suffix == ".ipynb":
        return "\n".join(
            f"{cell.source} {cell.get('outputs')}" for cell in nbformat.read(path, 4).cells
        )
    return html.unescape(re.sub(r"<[^>]*>", " ", path.read_text(encoding="utf-8")))


def test_no_solution_model_answer_rubric_or_task_output_reaches_it(site):
    given = cells("notebooks")
    public = set().union(*(phrases(cell.source) for cell in given))
    secret, pictures = set(), set()
    for cell in cells("solutions"):
        answers = re.findall(r"(?s)# BEGIN SOLUTION(.*?)# END SOLUTION", cell.source)
        for output in cell.outputs if answers else ():
            answers.append(output.get("text", ""))
            if png := output.get("data", {}).get("image/png"):
                pictures.add(hashlib.sha256(base64.b64decode(png)).digest())
        answers += re.findall(r"(?s)^\*\*(?:Your answer|Worked answers)\.\*\*(.*)", cell.source)
        secret.update(*map(phrases, answers))
    assert len(secret - public) > 8000 and len(pictures) > 10
    files = [path for path in site.rglob("*") if path.is_file() and "_static" not in path.parts]
    assert {path.suffix for path in files} <= {".html", ".ipynb", ".png", ".js", ".inv", ""}
    for path in files:
        assert hashlib.sha256(path.read_bytes()).digest() not in pictures, path
        if path.suffix in (".html", ".ipynb"):
            assert not (secret - public) & phrases(text_of(path)), path


def test_each_lab_has_its_figures_and_the_students_notebook_to_download(site):
    for name in LABS:
        page = (site / "notebooks" / name).with_suffix(".html").read_text(encoding="utf-8")
        (link,) = re.findall(r'href="([^"]*\.ipynb)"', page)
        assert (site / "notebooks" / link).read_bytes() == (ROOT / "notebooks" / name).read_bytes()
        drawn = [
            output
            for cell in nbformat.read(ROOT / "solutions" / name, 4).cells
            if "SOLUTION" not in cell.source and "show.play" not in cell.source
            for output in cell.get("outputs", [])
            if "image/png" in output.get("data", {})
        ]
        assert len(re.findall(r'<img alt="[A-Zϕ][^"]*" src="\.\./_images/', page)) == len(drawn) > 0
        assert "widget" not in page.partition("<article")[2].replace("widgets", "")


def test_no_link_is_broken(site):
    pages = {
        path: path.read_text(encoding="utf-8")
        for path in site.rglob("*.html")
        if "_static" not in path.parts
    }
    assert len(pages) > 25
    for path, page in pages.items():
        for link in map(urlsplit, re.findall(r'(?:href|src)="([^"]+)"', page)):
            assert not link.netloc, (path, link)  # the site needs no other
            target = (path.parent / unquote(link.path)).resolve() if link.path else path
            assert target.exists(), (path, link)
            assert not link.fragment or f'id="{link.fragment}"' in pages[target], (path, link)


@pytest.mark.parametrize(
    "name, width, theme",
    [
        ("notebooks/10_guarantees", 375, "dark"),
        ("notebooks/02_newton", 1280, "light"),
        ("index", 375, "light"),
    ],
)
def test_a_page_in_a_browser(site, browser, name, width, theme):
    with browser.new_context(
        viewport={"width": width, "height": 800}, color_scheme=theme
    ) as context:
        page = context.new_page()
        page.goto((site / f"{name}.html").as_uri())
        assert page.locator("html").get_attribute("data-theme") == theme
        article = page.locator("article")
        if name != "index":
            page.evaluate("MathJax.startup.promise")
            fold = article.locator("details").last
            assert not fold.locator("li").first.is_visible()
            fold.locator("summary").click()
            assert fold.locator("li").first.is_visible()
            page.evaluate("document.querySelectorAll('details').forEach(d => d.open = true)")
            assert article.locator("mjx-container").count() > 100
            assert not article.locator("mjx-merror").count()
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        page.evaluate("document.querySelectorAll('code').forEach(each => each.remove())")
        assert not re.findall(
            r"\\[a-z(\[]+|\$\S|\*\*\w+ ", " ".join(article.locator("p").all_inner_texts())
        )


def test_search_finds_a_term(site, browser):
    with browser.new_context() as context:
        page = context.new_page()
        page.goto(f"{(site / 'search.html').as_uri()}?q=Lipschitz")
        page.locator("ul.search").get_by_role("link", name="Glossary").first.wait_for()
        assert page.locator("ul.search").get_by_role("link", name="Lab 10").count()
