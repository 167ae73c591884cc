"""Marks an invented class in Chromium by keyboard, from its download to upload.csv.

Reports the keys that it took, and how long each next answer took to be painted. It needs
Chromium: the one in LABS_CHROMIUM, or on the PATH, or Playwright's own. See docs/marking.md.
"""

import argparse
import base64
import copy
import csv
import json
import os
import random
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
import zipfile
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

from lab_grader.course.prompts import ANSWER_LEAD

LAB = Path(__file__).resolve().parent.parent / "solutions" / "01_golden_section.ipynb"
LABS = [sys.executable, "-m", "lab_helpers"]
CHROMIUM = os.environ.get("LABS_CHROMIUM") or shutil.which("chromium")
PLOT = "Problem 1(b)"
COMMENTS = ["Say why.", "Give the number."]
# From the key going down to the frame after the page has settled.
STOPWATCH = """() => document.addEventListener("keydown", ({ timeStamp }) => {
  window.took = new Promise((done) => {
    const look = () => document.body.hasAttribute("aria-busy") ? requestAnimationFrame(look)
      : Promise.all([...document.images].map((image) => image.decode().catch(() => 0)))
          .then(() => setTimeout(() => done(performance.now() - timeStamp)));
    requestAnimationFrame(look);
  });
})"""


def as_saved_by(student: int, lab: dict, dice: random.Random) -> str:
    """A tenth of the answers are blank and a tenth the same. The rest, and the plots, differ."""
    lab = copy.deepcopy(lab)
    lab["cells"] = [c for c in lab["cells"] if "**Worked answers.**" not in "".join(c["source"])]
    for cell in lab["cells"]:
        source = "".join(cell["source"])
        if source.startswith(ANSWER_LEAD):
            model = source.partition("**Rubric.**")[0]
            own = f"{model}\n\nI tried $h = 10^{{-{student}}}$."
            cell["source"] = dice.choices([ANSWER_LEAD, model, own], [1, 1, 8])[0]
        for output in cell.get("outputs", []):
            if "plt.show()" in source and "image/png" in output.get("data", {}):
                png = base64.b64decode("".join(output["data"]["image/png"])) + b"%d" % student
                output["data"]["image/png"] = base64.b64encode(png).decode("ascii")
    return json.dumps(lab)


def grade_a_class(folder: Path, students: int) -> None:
    lab, dice = json.loads(LAB.read_text(encoding="utf-8")), random.Random(0)
    with zipfile.ZipFile(folder / "class.zip", "w") as archive:
        for n in range(1, students + 1):
            archive.writestr(f"student_{n}_{90000 + n}_lab1.ipynb", as_saved_by(n, lab, dice))
    export = ["Student,ID,SIS Login ID,Section,Lab 1 (1)", "    Points Possible,,,,14"]
    export += [f"Student {n},{n},s{n},A," for n in range(1, students + 1)]
    (folder / "export.csv").write_text("\n".join(export), encoding="utf-8")
    command = ["grade", "class.zip", "--out", "out", "--gradebook", "export.csv", "--written", "4"]
    subprocess.run([*LABS, *command], cwd=folder, check=True, stdout=subprocess.DEVNULL)


class Marker:
    """Gives every answer a mark, and every fifth a comment."""

    def __init__(self, page: Page) -> None:
        self.page, self.keys, self.typed = page, 0, 0
        self.waits: list[float] = []

    def press(self, key: str) -> float:
        self.keys += 1
        self.page.keyboard.press(key)
        return self.page.evaluate("window.took")

    def mark_until_the_last_screen(self) -> None:
        while self.page.locator(".scale").count():
            self.press("0" if self.page.locator("#answer .blank").count() else "2")
            if len(self.waits) % 5 == 4:
                self.comment()
            self.waits.append(self.press("Enter"))

    def comment(self) -> None:
        known = self.page.locator(".comments li").count()
        if known == len(COMMENTS):
            self.press("a")
            return
        self.press("c")
        self.page.keyboard.type(COMMENTS[known])
        self.typed += len(COMMENTS[known])
        self.press("Enter")

    def turn_to_the_plot(self) -> None:
        for _ in range(self.page.locator("nav button").count()):
            self.press("[")
            if PLOT in self.page.inner_text("[aria-current]"):
                return
        raise SystemExit(f"The marking page has no {PLOT}.")


def mark_a_class(folder: Path, students: int) -> None:
    start = time.perf_counter()
    command = [*LABS, "mark", "out", "--no-launch"]
    marking = subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, encoding="utf-8")
    try:
        address = marking.stdout.readline().split()[-1]
        ready = time.perf_counter() - start
        with sync_playwright() as playwright:
            browser = playwright.chromium.launch(executable_path=CHROMIUM)
            page = browser.new_page(viewport={"width": 1366, "height": 768})
            page.goto(address)
            page.wait_for_selector(".scale")
            page.evaluate(STOPWATCH)
            marker = Marker(page)
            marker.mark_until_the_last_screen()
            marker.turn_to_the_plot()
            marker.mark_until_the_last_screen()
            finishing = marker.press("f") / 1000
    finally:
        marking.kill()
        marking.wait()
    with (folder / "out" / "upload.csv").open(encoding="utf-8-sig", newline="") as file:
        uploaded = sum(bool(row[-1]) for row in csv.reader(file) if row[1].isdigit())
    waits = sorted(marker.waits)
    print(f"{students} students, three questions and a plot: {4 * students} answers")
    print(f"  {len(waits)} screens, {marker.keys} keys, and {marker.typed} letters of comments")
    print(f"  {uploaded} marks in upload.csv; {ready:.1f} s to start, {finishing:.1f} s to finish")
    median, slow = statistics.median(waits), waits[int(0.95 * len(waits))]
    print(f"  next answer: median {median:.0f} ms, 95% within {slow:.0f}, slowest {waits[-1]:.0f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("students", type=int, nargs="*", default=[40, 300])
    for students in parser.parse_args().students:
        with tempfile.TemporaryDirectory() as folder:
            grade_a_class(Path(folder), students)
            mark_a_class(Path(folder), students)


if __name__ == "__main__":
    main()
