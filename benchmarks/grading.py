"""Times `labs grade`, with and without --portable, and nbgrader on distinct copies of Lab 1.

See docs/benchmarks.md for the method and the figures.
"""

import argparse
import base64
import copy
import csv
import json
import os
import statistics
import subprocess
import sys
import sysconfig
import tempfile
import time
import zipfile
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import nbformat
import psutil

ROOT = Path(__file__).resolve().parent.parent
LAB = ROOT / "solutions" / "01_golden_section.ipynb"
CORES = 2
NBGRADER_TEST = "x, converged, passes = golden_section(E, 0, 3)\nassert converged and passes == 24"


def as_saved_by(student: int, lab: dict) -> str:
    """The finished lab with its outputs. Its code and its own plot differ from all the others'."""
    lab = copy.deepcopy(lab)
    for cell in lab["cells"]:
        source = "".join(cell["source"])
        cell["source"] = source.replace("previous", f"previous_{student}")
        for output in cell.get("outputs", []):
            if "plt.show()" in source and "image/png" in output.get("data", {}):
                png = base64.b64decode("".join(output["data"]["image/png"])) + b"%d" % student
                output["data"]["image/png"] = base64.b64encode(png).decode("ascii")
    return json.dumps(lab, indent=1)


def write_class(folder: Path, students: int) -> None:
    lab = json.loads(LAB.read_text(encoding="utf-8"))
    with zipfile.ZipFile(folder / "class.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for n in range(1, students + 1):
            archive.writestr(f"student_{n}_{90000 + n}_lab1.ipynb", as_saved_by(n, lab))
    export = ["Student,ID,SIS Login ID,Section,Lab 1 (1)", "    Points Possible,,,,10"]
    export += [f"Student {n},{n},s{n},A," for n in range(1, students + 1)]
    (folder / "export.csv").write_text("\n".join(export), encoding="utf-8")


def time_labs(python: str, folder: Path, students: int, flags: list[str]) -> tuple[float, float]:
    """Seconds from a Canvas zip to upload.csv, and the grader's peak megabytes."""
    out = Path(tempfile.mkdtemp(dir=folder))
    command = [python, "-m", "lab_helpers", "grade", "class.zip", "--out", str(out)]
    command += ["--gradebook", "export.csv", "--jobs", str(CORES), *flags]
    start, peak = time.perf_counter(), 0
    grader = psutil.Popen(command, cwd=folder, stdout=subprocess.DEVNULL)
    while grader.poll() is None:
        peak = max(peak, grader.memory_info().rss)
        time.sleep(0.02)
    seconds = time.perf_counter() - start
    with (out / "grades.csv").open(encoding="utf-8-sig") as file:
        assert [row["score"] for row in csv.DictReader(file)] == ["10"] * students
    return seconds, peak / 2**20


def time_bare_starts(count: int, repeats: int) -> float:
    """Median seconds to run `python -c "import numpy"` that often, as many at once as we do."""
    command = [sys.executable, "-c", "import numpy"]
    env = {**os.environ, "OPENBLAS_NUM_THREADS": "1"}  # as for ours; threads would slow its start
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        with ThreadPoolExecutor(CORES) as pool:
            list(pool.map(lambda _: subprocess.run(command, env=env, check=True), range(count)))
        seconds.append(time.perf_counter() - start)
    return statistics.median(seconds)


def time_nbgrader(folder: Path, students: int) -> float:
    """Seconds for `nbgrader autograde`, with one course and one process for each core."""
    lab = nbformat.read(LAB, 4)
    answer = next(cell for cell in lab.cells if cell.source.startswith("def golden_section"))
    plain = {"schema_version": 3, "grade": False, "solution": False, "locked": False, "task": False}
    for number, cell in enumerate(lab.cells):
        if "# BEGIN SOLUTION" in cell.source:
            cell.metadata.nbgrader = {**plain, "grade_id": f"task-{number}", "solution": True}
    test = nbformat.v4.new_code_cell(NBGRADER_TEST)
    test.metadata.nbgrader = {**plain, "grade_id": "test", "grade": True, "points": 10}
    lab.cells.insert(lab.cells.index(answer) + 1, test)

    # nbgrader runs `alembic`, which is on the PATH only in an activated environment.
    os.environ["PATH"] = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
    nbgrader = [sys.executable, "-m", "nbgrader"]
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    courses = [folder / f"course-{core}" for core in range(CORES)]
    for core, course in enumerate(courses):
        files = {"source/lab1": nbformat.writes(lab)}
        files |= {f"submitted/s{n}/lab1": as_saved_by(n, lab) for n in range(core, students, CORES)}
        for place, text in files.items():
            (course / place).mkdir(parents=True)
            (course / place / "lab1.ipynb").write_text(text, encoding="utf-8")
        subprocess.run([*nbgrader, "generate_assignment", "lab1"], cwd=course, check=True, **quiet)
    start = time.perf_counter()
    graders = [subprocess.Popen([*nbgrader, "autograde", "lab1"], cwd=c, **quiet) for c in courses]
    assert [grader.wait() for grader in graders] == [0] * CORES
    seconds = time.perf_counter() - start
    for course in courses:
        subprocess.run([*nbgrader, "export"], cwd=course, check=True, **quiet)
        with (course / "grades.csv").open(encoding="utf-8") as file:
            assert {row["score"] for row in csv.DictReader(file)} == {"10.0"}
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--students", type=int, default=200)
    parser.add_argument("--nbgrader", type=int, default=200, help="how many it grades; 0 for none")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--portable", action=argparse.BooleanOptionalAction, default=True)
    parser.add_argument("--beside", metavar="PYTHON", help="also time the version that this has")
    options = parser.parse_args()
    pythons = {"this version": sys.executable}
    if options.beside:
        pythons["the other version"] = os.path.abspath(options.beside)
    students, repeats = options.students, options.repeats
    if hasattr(psutil.Process, "cpu_affinity"):  # not on macOS
        psutil.Process().cpu_affinity(psutil.Process().cpu_affinity()[:CORES])
    with tempfile.TemporaryDirectory() as name:
        folder, each = Path(name), {}
        write_class(folder, students)
        for flags in [[], ["--portable"]] if options.portable else [[]]:
            runs = defaultdict(list)
            for _ in range(repeats):  # in turn, since the machine's speed drifts
                for version, python in pythons.items():
                    label = " ".join(["labs grade", *flags]) + f", {version}"
                    runs[label].append(time_labs(python, folder, students, flags))
            for label, measured in runs.items():
                seconds, megabytes = map(statistics.median, zip(*measured))
                each[label] = seconds / students
                print(f"{label}: {students} in {seconds:.2f} s, and {megabytes:.0f} MB")
        if options.portable:
            bare = time_bare_starts(students, repeats) / students
            print(f'python -c "import numpy": {1000 * bare:.1f} ms each')
            for label, ours in each.items():
                print(f"  {label} takes {ours / bare:.2f} times as long")
        if options.nbgrader:
            theirs = time_nbgrader(folder, options.nbgrader) / options.nbgrader
            print(f"nbgrader: {options.nbgrader} at {theirs:.2f} s each")
            for label, ours in each.items():
                print(f"  {label} has {theirs / ours:.0f} times its throughput")


if __name__ == "__main__":
    main()
