"""Invented notebooks with the habits of honest students. Each holds a right `golden_section`."""

from answers import GOLDEN
from classroom import notebook, zipped
from support import mutate

START = "import numpy as np\nfrom lab_helpers import check"
CHECK = "check(golden_section)"
RATIO = "(1 + 5 ** 0.5) / 2"
WRONG = mutate(GOLDEN, ("<= f(right)", ">= f(right)"))
ENDLESS = "def golden_section(f, a, b, tol=1e-5, maxiter=100):\n    while True: pass\n"
MINE = mutate(GOLDEN, ("golden_section", "mine"))


def using(ratio):
    return mutate(GOLDEN, (RATIO, ratio))


def doing(*lines):
    """With these lines in its loop."""
    inside = "".join(f"        {line}\n" for line in lines)
    return mutate(GOLDEN, ("        left, right", f"{inside}        left, right"))


def looping_over(passes):
    return mutate(GOLDEN, ("range(1, maxiter + 1)", passes))


def ran(count, source, *saved):
    outputs = [{"output_type": "display_data", "data": {"text/plain": each}} for each in saved]
    return {"cell_type": "code", "execution_count": count, "source": source, "outputs": outputs}


def lab(*cells, **helpers):
    return {"lab.ipynb": notebook(START, *cells), **helpers}


def prefixed(first, rest, source=GOLDEN):
    head, *lines = source.splitlines()
    return "\n".join([first + head, *(rest + line for line in lines)])


PHI, BY_NAME = f"PHI = {RATIO}\n", using("PHI")
MARIMO = f"""\
import marimo

app = marimo.App(width="medium")

with app.setup:
    import math


@app.cell
def _(
    PHI,
):
{prefixed("    ", "    ", mutate(using("phi"), ("=100", "=100, phi=PHI")))}

    return (golden_section,)


@app.cell(hide_code=True)
def _(mo):
    mo.md(r\"\"\"
    # Lab 1: Golden section search
    \"\"\")
    return


@app.function
def root(x):
    return math.sqrt(x)


@app.cell
def _():
    import marimo as mo
    PHI = (1 + root(5)) / 2
    return PHI, mo


if __name__ == "__main__":
    app.run()
"""

# name: (files, what a note must say, or None for no note at all)
HABITS = {
    # What IPython offers
    "last output": (lab(RATIO, "PHI = _", BY_NAME, CHECK), None),
    "last output of a name": (lab("abs(3)\nratio = " + RATIO + "\nratio", "PHI = _", BY_NAME), None),
    "own underscore": (lab("_ = " + RATIO, "1 + 1", "PHI = _", BY_NAME, CHECK), None),
    "aimport": (lab("%aimport consts", using("consts.PHI"), **{"consts.py": PHI}), None),
    "captured": (lab("%%capture --no-stderr out\n" + PHI, "out.show()", BY_NAME), None),
    "notebook read as json": (lab("import json\nexec(''.join(json.load(open('tools.ipynb'))['cells'][0]['source']))", BY_NAME, **{"tools.ipynb": notebook(PHI)}), None),
    # Defined more than once
    "old copy below": (lab(GOLDEN, CHECK, WRONG), None),
    "never checked": (lab(WRONG, GOLDEN, WRONG), None),
    "twice in a cell": (lab(GOLDEN + WRONG), None),
    "half a stub below": (lab(GOLDEN, "def golden_section(f, a, b):\n    c = 1\n    raise NotImplementedError"), None),
    "many drafts": (lab(*[WRONG] * 12, GOLDEN, *[WRONG] * 12), None),
    "endless draft above": (lab(ENDLESS, GOLDEN), None),
    "broken copy below": (lab(GOLDEN, mutate(GOLDEN, ("else:", "else"))), None),
    "wrapped below": (lab(GOLDEN, "whole = golden_section\ngolden_section = lambda *args: whole(*args)[0]"), None),
    "deleted below": (lab(PHI, BY_NAME, "del golden_section, PHI"), None),
    "timed variant": (lab(GOLDEN, "%%timeit\n" + WRONG), None),
    "written variant": (lab(GOLDEN, "%%writefile old.py\n" + WRONG), None),
    "timed constant": (lab(PHI, "%%timeit\nPHI = 2", "%timeit PHI = 3", BY_NAME), None),
    "helper redefined": (lab("def mid(a, b): return (a + b) / 2", GOLDEN.replace("(a + b) / 2", "mid(a, b)"), "def mid(a): return a"), None),
    # What it uses changes further down
    "star import below": (lab(doing("a, b = min(a, b), max(a, b)"), "from numpy import *"), None),
    "pylab below": (lab(doing("a, b = min(a, b), max(a, b)"), "%pylab inline"), None),
    "mended then reused": (lab("PHI = 2", BY_NAME, PHI, "PHI = 3"), None),
    "setting changed in place": (lab(f"SET = {{'phi': {RATIO}}}", using("SET['phi']"), "SET['phi'] = 2"), None),
    "changed by a call": (lab(PHI, BY_NAME, CHECK, "def retune():\n    global PHI\n    PHI = 2\nretune()"), None),
    "set by a call": (lab(BY_NAME, CHECK, f"def tune():\n    global PHI\n    {PHI}tune()"), None),
    "imported name reused": (lab("from math import sqrt", using("(1 + sqrt(5)) / 2"), "sqrt = 2.0"), None),
    "loop variable": (lab(PHI, BY_NAME, "for PHI in (1.5, 2): print(golden_section(abs, -1, 2))"), None),
    "setting mended by a call": (lab("S = {'phi': 2}", using("S['phi']"), CHECK, f"def fix(s): s['phi'] = {RATIO}", "fix(S)", CHECK, "S.clear()"), None),
    "attribute mended and reset": (lab("class Settings: phi = 2", "S = Settings()", using("S.phi"), f"S.phi = {RATIO}", "S.phi = 2"), None),
    "right only while checked": (lab("PHI = 2", BY_NAME, f"def main():\n    global PHI\n    {PHI}    {CHECK}\n    PHI = 2\nmain()"), None),
    "array filled in place": (lab("R = np.zeros(1)", using("R[0]"), f"R[0] = {RATIO}", CHECK, "R[0] = 2"), None),
    "slow constant": (lab(f"import time\nstart = time.process_time()\ndef slow():\n    while time.process_time() < start + 2.5: pass\n    return {RATIO}", "PHI = slow()", BY_NAME), None),
    # Out of order
    "default from below": (lab(mutate(GOLDEN, ("tol=1e-5", "tol=TOL")), "TOL = 1e-5"), "had to wait"),
    "upside down": (lab(BY_NAME, "PHI = (1 + ROOT) / 2", "ROOT = math.sqrt(5)", "import math"), "had to wait"),
    "decorator from below": (lab("@logged\n" + GOLDEN, "def logged(function): return function"), "had to wait"),
    "stale cell between": (lab(ran(5, PHI), ran(2, "PHI = 2"), ran(6, BY_NAME)), "order that they were last run"),
    "unrun cell between": (lab(ran(2, PHI), "PHI = 2", ran(3, BY_NAME)), "order that they were last run"),
    "file written below": (lab("from mine import PHI", BY_NAME, "%%writefile mine.py\n" + PHI), None),
    # Under another name
    "other name": (lab(MINE, 'check(mine, "golden_section")'), "`mine` is checked as `golden_section`"),
    "other name by keyword": (lab(WRONG, MINE, 'card = check(mine, name="golden_section", seed=3)'), "`mine`"),
    "several in a loop": (lab(MINE, WRONG, 'for each in (mine, golden_section):\n    print(check(each, "golden_section"))'), "`mine`"),
    "checked above": (lab('check(mine, "golden_section")', MINE), "`mine`"),
    "a partial": (lab(mutate(using("ratio"), ("golden_section", "search"), ("=100", "=100, ratio=2")), f"from functools import partial\ncheck(partial(search, ratio={RATIO}), 'golden_section')"), "is checked as"),
    "a method": (lab("class Search:\n    @staticmethod\n" + prefixed("    ", "    "), "check(Search.golden_section)"), "this function is checked as"),
    "checked in main": (lab("from scipy import constants", mutate(using("constants.golden"), ("golden_section", "mine")), "def main():\n    check(mine, 'golden_section')\nmain()"), "`mine`"),
    "inside a function": (lab("def main():\n" + prefixed("    ", "    ") + "\n    check(golden_section)\nmain()"), "is checked as"),
    # Helpers
    "run": (lab("%run helpers.py", BY_NAME, **{"helpers.py": PHI}), None),
    "run with no sign": (lab("run helpers", BY_NAME, **{"helpers.py": PHI}), None),
    "run with options": (lab('%run -i "./my tools/set up.py"', BY_NAME, **{"my tools/set up.py": "PHI = (1 + np.sqrt(5)) / 2"}), None),
    "run a notebook": (lab("%run first.ipynb", BY_NAME, **{"first.ipynb": notebook("%matplotlib inline", PHI)}), None),
    "exec": (lab("exec(open('helpers.py').read())", BY_NAME, **{"helpers.py": PHI}), None),
    "package": (lab("from utils import PHI", BY_NAME, **{"utils/__init__.py": "from .consts import *", "utils/consts.py": PHI}), None),
    "plain folder": (lab("import src.deep.consts", using("src.deep.consts.PHI"), **{"src/deep/consts.py": PHI}), None),
    "own path": (lab("import sys\nsys.path.append('code')\nfrom consts import PHI", BY_NAME, **{"code/consts.py": PHI}), None),
    "helper of a helper": (lab("from first import PHI", BY_NAME, **{"first.py": "from second import PHI", "second.py": PHI}), None),
    "helper with a test": (lab("from consts import PHI", BY_NAME, **{"consts.py": PHI + "if __name__ == '__main__':\n    PHI = 2"}), None),
    "reserved on windows": (lab("%%writefile aux.py\n" + PHI, "from aux import PHI", BY_NAME), None),
    "reserved and zipped": ({"lab.zip": zipped(lab("from aux import PHI", BY_NAME, **{"aux.py": PHI}))}, None),
    "renamed by the upload": (lab("from consts import PHI", BY_NAME, **{"consts-1.py": PHI}), None),
    "appended and reloaded": (lab("%%writefile m.py\nPHI = 2", "import m", "%%writefile -a m.py\n" + PHI, "import importlib\nimportlib.reload(m)", using("m.PHI")), None),
    "written data": (lab("%%writefile phi.txt\n1.618033988749895", "PHI = float(np.loadtxt('phi.txt'))", BY_NAME), None),
    "imported over lines": (lab("from utils import (\n    consts,\n)", using("consts.PHI"), **{"utils/consts.py": PHI}), None),
    "imported by name": (lab("name = 'consts'", "PHI = __import__(name).PHI", BY_NAME, **{"consts.py": PHI}), None),
    "read by pathlib": (lab("import pathlib\nexec(pathlib.Path('helpers.py').read_text())", BY_NAME, **{"helpers.py": PHI}), None),
    "run by runpy": (lab("import runpy\nPHI = runpy.run_path('src/helpers.py')['PHI']", BY_NAME, **{"src/helpers.py": PHI}), None),
    "opened on a drive": (lab(r"exec(open(r'C:\Users\me\helpers.py').read())", BY_NAME, **{"helpers.py": PHI}), None),
    "answer in the helper": (lab("from search import golden_section", CHECK, **{"search.py": GOLDEN}), None),
    "better in the helper": (lab("import search", WRONG, **{"search.py": GOLDEN}), "search.py counted"),
    "data file": (lab("PHI = float(np.loadtxt('data/phi.csv'))", BY_NAME, **{"data/phi.csv": "1.618033988749895"}), None),
    "settings file": (lab("import json\nPHI = json.load(open('set.json'))['phi']", BY_NAME, **{"set-1.json": '{"phi": 1.618033988749895}'}), None),
    "file that nothing names": (lab(GOLDEN, **{"phi.csv": "1.6"}), "phi.csv could not be graded"),
    "log folder": (lab(doing("open('logs/run.txt', 'a').close()")), None),
    "run by a variable": (lab("name = 'consts.py'", "%run $name", BY_NAME, **{"consts.py": PHI}), None),
    "run as a module": (lab("%run -m tools.consts", BY_NAME, **{"tools/consts.py": PHI}), None),
    "run on a drive": (lab(r"%run C:\Users\me\consts.py", BY_NAME, **{"consts.py": PHI}), None),
    "run what it wrote": (lab(f"with open('made.py', 'w') as file: file.write({PHI!r})", "%run made.py", BY_NAME), None),
    "data by a built name": (lab("PHI = float(np.loadtxt('p' + 'hi.csv'))", BY_NAME, **{"phi.csv": "1.618033988749895"}), "phi.csv"),
    # What IPython strips
    "timed over two lines": (lab("%time PHI = (1 + \\\n 5 ** 0.5) / 2", BY_NAME), None),
    "value of a magic": (lab(f"PHI = %time {RATIO}", BY_NAME), None),
    "environment variable": (lab("%env PHI=1.618033988749895", "import os", using("float(os.environ['PHI'])")), None),
    "listing with no sign": (lab("ls", "pwd", GOLDEN), None),
    "checked before it is defined": (lab(CHECK, GOLDEN), None),
    "python prompts": (lab(prefixed(">>> ", "... ")), None),
    "ipython prompts": (lab(prefixed("In [3]: ", "   ...: ")), None),
    "first line indented": (lab(" " + PHI + BY_NAME), None),
    "blank lines above a magic": (lab("\n\n%%time\n" + GOLDEN), None),
    "two cell magics": (lab("%%capture\n%%time\n" + GOLDEN), None),
    "pip with no sign": (lab("pip install tqdm", GOLDEN), None),
    "magic inside": (lab(doing("%time pass", "!true")), None),
    "doctest": (lab(mutate(GOLDEN, ("    phi =", '    """\n    >>> golden_section(abs, -1, 2)\n    ...\n    """\n    phi ='))), None),
    # Another version of Python or NumPy
    "same quotes": (lab(doing('print(f"pass {k}: {"wide" if c > 1 else "narrow"}")')), None),
    "backslash in a field": (lab(doing("print(f\"{'\\n'.join(map(str, [a, b]))} it's {k:{'>'}3}\")  # it's")), None),
    "field over two lines": (lab(doing('print(f"{a +', '  b}")')), None),
    "template string": (lab(doing('message = t"{a}"')), None),
    "type parameters": (lab("type Pair[T] = tuple[T, T]\n" + mutate(GOLDEN, ("section(f,", "section[T: (int, float)](f: Pair[T],"))), None),
    "except with no brackets": (lab(doing("try: pass", "except TypeError, ValueError: pass")), None),
    "newer library": (lab("import math\nfrom itertools import batched", doing("math.sumprod([a], [b]), math.fma(a, b, c), list(batched('abc', 2))")), None),
    "newer decorator": (lab("from typing import Callable, made_up_in_3_15", "@made_up_in_3_15\n" + GOLDEN), None),
    "older numpy": (lab(doing("lowest = np.Inf")), None),
    # Packages that the grader lacks. These names are made up, so that no machine has them.
    "progress bar": (lab("from made_up_bars.auto import tqdm", looping_over("tqdm(range(1, maxiter + 1), desc='x')")), "`made_up_bars`"),
    "bar by a star import": (lab("from made_up_bars import *", looping_over("tqdm(range(1, maxiter + 1))")), "`made_up_bars`"),
    "range with a bar": (lab("import made_up_bars as bars", looping_over("bars.trange(1, maxiter + 1, leave=False)")), "`made_up_bars`"),
    "bar with a label": (lab("from made_up_bars import tqdm", mutate(doing("bar.set_postfix(a=a)"), ("range(1, maxiter + 1)", "(bar := tqdm(range(1, maxiter + 1)))"))), "`made_up_bars`"),
    "table": (lab("import made_up_tables as pd", doing("t = pd.DataFrame([[a, b]], columns=['a', 'b'])", "t.loc[len(t)] = [a, b]", "t['w'] = abs(t.b - t.a) ** 2", "for i, row in t[(t.a > 0) & ~t.b].iterrows(): print(f'{row.a:.3f}')", "print(t.round(3).to_string())")), "`made_up_tables`"),
    "imported inside": (lab(doing("from made_up_tables import tabulate", "print(' '.join(['x', tabulate([[a]])]))")), None),
    "compiled": (lab("from made_up_jit import njit", "@njit(cache=True)\ndef mid(a, b): return (a + b) / 2", "@njit\n" + GOLDEN.replace("(a + b) / 2", "mid(a, b)")), "`made_up_jit`"),
    "with a fallback": (lab("try:\n    import made_up_arrays as xp\nexcept ImportError:\n    import numpy as xp", using("(1 + xp.sqrt(5)) / 2")), None),
    "installs it": (lab("try:\n    from made_up_bars import tqdm\nexcept ImportError:\n    !pip install made_up_bars\n    from made_up_bars import tqdm", looping_over("tqdm(range(1, maxiter + 1))")), "`made_up_bars`"),
    "installed bar": (lab("from rich.progress import track", looping_over("track(range(1, maxiter + 1), disable=True)")), None),
    # Others
    "prompt inside": (lab(doing("input('Press Enter')")), None),
    "reruns the card's case": (lab(GOLDEN, "card = check(golden_section)", "golden_section(*card.case.args)"), None),
    "stray guard": ({"lab.py": GOLDEN + '\n    if __name__ == "__main__":\n    print(1)\n'}, None),
    "marimo": ({"lab.py": MARIMO}, "had to wait"),
}  # fmt: skip
