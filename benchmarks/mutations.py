"""Plants random bugs in the statistics, one at a time in a copy, and says which the tests catch.

A bug is one change to the arithmetic or logic of a figure. It meets the tests that reach its line, quickest
first. The pins of tests/released come last and are counted apart: they notice any change, and do not say
which figure is right. Tests on real data are left out, so that anyone gets the same share.
"""

import argparse
import ast
import copy
import multiprocessing
import os
import random
import re
import shutil
import signal
import sys
import tempfile
import threading
import time
from collections import Counter, defaultdict
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
PACKAGE, PINS = "lagnet_widgets", "tests/released"
TESTS = ["tests/network", "tests/timing", "tests/modules", "tests/preparing", PINS]
STATISTICS = re.compile(
    r"/(network/(?!scanning/forecast)|timing/|modules/|common/statistics"
    r"|preparing/(scale|batches|choice|control|patterns|steps))"
)
# Loaded once, and not for each bug.
LIBRARIES = ["hypothesis", "pandas", "pytest", "scipy.interpolate", "scipy.stats", "statsmodels.api"]

# What makes no figure: functions for words, checks and saved files, and statements on the division of work.
OTHER_FUNCTIONS = re.compile(
    r"^_table$|repr|sentence|phrase|notes$|^_?check(ed)?_(?!in$)|restored|_arrays$|jobs?$"
)
OTHER_NAMES = re.compile(r"IN_BATCH|JOB|_BLOCK$|BLOCK_|TILE_|AT_ONCE|_COST|PILOT|_in_(job|batch)|progress")
MESSAGES = re.compile(r"notes\.add|warn|Error|Message|import_extra")
# A number beyond these only guards against rounding or overflow.
TINY, HUGE = 1e-5, 1e9
# A test that takes so many seconds hangs.
PATIENCE = 40

OPERATORS = {ast.Add: ast.Sub, ast.Mult: ast.Div, ast.BitAnd: ast.BitOr, ast.And: ast.Or}
OPERATORS |= {ast.Lt: ast.Gt, ast.LtE: ast.GtE, ast.Eq: ast.NotEq}
OPERATORS |= {new: old for old, new in OPERATORS.items()}
FUNCTIONS = {"min": "max", "minimum": "maximum", "fmin": "fmax", "argmin": "argmax", "any": "all"}
FUNCTIONS |= {"mean": "median", "nanmean": "nanmedian", "floor": "ceil", "sin": "cos", "std": "var"}
FUNCTIONS |= {new: old for old, new in FUNCTIONS.items()}
DROPPED = {"sqrt", "abs"}


def name_of(node):
    return getattr(node, "id", None) or getattr(node, "attr", "")


def is_number(node):
    return isinstance(node, ast.Constant) and type(node.value) in (int, float)


def is_guard(node):
    if is_number(node):
        return node.value != 0 and not TINY < node.value < HUGE
    return name_of(node) == "TOLERANCE"


def is_arithmetic(node):
    """Not the joining of text or lists, and not the adding of a guard."""
    sides = (node.left, node.right) if isinstance(node, ast.BinOp) else (node.value,)
    joined = ast.List | ast.Tuple | ast.Dict | ast.JoinedStr | ast.ListComp
    return not any(
        isinstance(side, joined) or isinstance(getattr(side, "value", 0), str) or is_guard(side)
        for side in sides
    )


def changed(node, **fields):
    new = copy.copy(node)
    vars(new).update(fields)
    return new


def variants(node, in_formula):
    """The wrong things that might stand in a node's place."""
    if isinstance(node, ast.BinOp | ast.AugAssign) and type(node.op) in OPERATORS and is_arithmetic(node):
        yield changed(node, op=OPERATORS[type(node.op)]())
        if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult | ast.Div):
            yield node.right if is_number(node.left) and isinstance(node.op, ast.Mult) else node.left
    elif isinstance(node, ast.BoolOp):
        yield changed(node, op=OPERATORS[type(node.op)]())
    elif isinstance(node, ast.Compare) and type(node.ops[0]) in OPERATORS:
        yield changed(node, ops=[OPERATORS[type(node.ops[0])](), *node.ops[1:]])
    elif isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.USub) and not is_number(node.operand):
        yield node.operand
    elif isinstance(node, ast.Call) and (name := name_of(node.func)) in DROPPED:
        yield node.args[0] if node.args else node.func.value
    elif isinstance(node, ast.Call) and name in FUNCTIONS:
        if isinstance(node.func, ast.Name):
            yield changed(node, func=ast.Name(FUNCTIONS[name]))
        elif name == "mean" and name_of(node.func.value) != "np":  # an array has no method for its median
            yield changed(node, func=ast.Name("np.median"), args=[node.func.value, *node.args])
        else:
            yield changed(node, func=changed(node.func, attr=FUNCTIONS[name]))
    elif is_number(node) and in_formula and node.value and not is_guard(node):
        yield ast.Constant(node.value / 2 if node.value < 1 else node.value * 2)


def makes_no_figure(node):
    if isinstance(node, ast.FunctionDef):
        return bool(OTHER_FUNCTIONS.search(node.name))
    if isinstance(node, ast.Call):
        return bool(MESSAGES.search(ast.unparse(node.func).partition("(")[0]))
    if isinstance(node, ast.If):
        return any(isinstance(each, ast.Raise) for each in node.body)
    if isinstance(node, ast.Assign | ast.AnnAssign | ast.AugAssign | ast.Return | ast.Expr):
        return any(OTHER_NAMES.search(name_of(each)) for each in ast.walk(node))
    return isinstance(node, ast.Raise | ast.Assert | ast.JoinedStr | ast.arguments)


def places(node, path=()):
    """Each node that bears on a figure, after those that hold it."""
    yield (path := (*path, node))
    for child in ast.iter_child_nodes(node):
        is_type = child is getattr(node, "annotation", None) or child is getattr(node, "returns", None)
        if not is_type and not makes_no_figure(child):
            yield from places(child, path)


@dataclass
class Bug:
    file: str
    path: tuple  # from the module to the node that is replaced
    new: ast.AST

    def source(self):
        # A copy takes from its memo whatever seems to have been copied already.
        return ast.unparse(copy.deepcopy(self.path[0], {id(self.path[-1]): self.new}))

    def lines(self, trees):
        """Where it takes effect: in its statement, and wherever a constant or a cached function is used."""
        statement = next(node for node in reversed(self.path) if isinstance(node, ast.stmt))
        last = self.path[-1].end_lineno if hasattr(statement, "body") else statement.end_lineno
        found = {(self.file, line) for line in range(statement.lineno, last + 1)}
        names = once_made(self.path[1])
        for _ in range(2 if names else 0):  # one constant may be made from another
            for file, tree in trees.items():
                for top in tree.body:
                    uses = {(file, node.lineno) for node in ast.walk(top) if name_of(node) in names}
                    found |= uses
                    names |= once_made(top) if uses else set()
        return found

    def __str__(self):
        old = self.path[-1]
        return f"{self.file.partition('/')[2]}:{old.lineno}  {ast.unparse(old)}  ->  {ast.unparse(self.new)}"


def once_made(statement):
    """The names of the constants, or the cached function, that a statement of a module defines."""
    if isinstance(statement, ast.FunctionDef):
        cached = any(re.search("cache|remembered", ast.unparse(each)) for each in statement.decorator_list)
        return {statement.name} if cached else set()
    targets = getattr(statement, "targets", ())
    return {node.id for target in targets for node in ast.walk(target) if isinstance(node, ast.Name)}


def possible_bugs(trees):
    for file, tree in trees.items():
        for path in places(tree):
            holders = [node for node in path[:-1] if not isinstance(node, ast.UnaryOp)]
            in_formula = bool(holders) and (
                isinstance(holders[-1], ast.BinOp | ast.Compare | ast.AugAssign)
                or (isinstance(path[1], ast.Assign) and isinstance(holders[-1], ast.Assign | ast.Tuple))
            )
            yield from (Bug(file, path, new) for new in variants(path[-1], in_formula))


class Survey:
    """A pytest plugin that notes each test's lines and seconds, with those of its fixtures."""

    def __init__(self):
        self.result, self._lines, self._fixtures = {}, set(), defaultdict(lambda: (set(), 0))
        self._files = {str(path.resolve()): path.as_posix() for path in statistical_files(Path())}

    def _trace(self, frame, *_):
        if file := self._files.get(frame.f_code.co_filename):
            self._lines.add((file, frame.f_lineno))
            return self._trace

    def _watched(self):
        outer, self._lines, start = self._lines, set(), time.process_time()
        sys.settrace(self._trace)
        threading.settrace(self._trace)
        try:
            return (yield)
        finally:
            self._seen, self._lines = (self._lines, time.process_time() - start), outer

    @pytest.hookimpl(wrapper=True)
    def pytest_fixture_setup(self, fixturedef):
        value = yield from self._watched()
        lines, seconds = self._fixtures[key := (fixturedef.baseid, fixturedef.argname)]
        self._fixtures[key] = lines | self._seen[0], max(seconds, self._seen[1])
        return value

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_call(self, item):
        yield from self._watched()
        parts = [self._seen] + [
            seen
            for (scope, name), seen in self._fixtures.items()
            if name in item.fixturenames and item.nodeid.startswith(scope)
        ]
        self.result[item.nodeid] = set().union(*(lines for lines, _ in parts)), sum(s for _, s in parts)


class Trial:
    """A pytest plugin that notes the first failure, and whether it was a crash of the package."""

    result = None

    def pytest_runtest_setup(self):
        signal.alarm(PATIENCE)  # which ends the process

    def pytest_exception_interact(self, node, call):
        checked = call.excinfo.errisinstance((AssertionError, pytest.fail.Exception))
        self.result = self.result or ("caught" if checked else "crashed", node.nodeid)


def run_pytest(folder, tests, plugin, pipe):
    os.chdir(folder)
    sys.path.insert(0, folder)
    os.environ["PYTHONPATH"] = folder
    for name in ("LAGNET_DATA_DIR", "CI"):
        os.environ.pop(name, None)
    with Path("pytest.log").open("w") as log:
        for stream in (1, 2):
            os.dup2(log.fileno(), stream)
        options = ["-xq", "--tb=line", "--assert=plain", "-m", "not slow", "-p", "no:cacheprovider"]
        plugin = plugin()
        status = int(pytest.main([*options, *tests], [plugin]))
    pipe.send((status, plugin.result))


def in_new_process(folder, tests, plugin):
    """Pytest's status and the plugin's result, or None if the process hangs or dies."""
    receiver, sender = multiprocessing.Pipe(duplex=False)
    process = multiprocessing.Process(target=run_pytest, args=(folder, tests, plugin, sender))
    process.start()
    sender.close()
    try:
        return receiver.recv()
    except EOFError:
        return None
    finally:
        process.join()


def verdict(folder, bug, lines, survey):
    """What became of a bug, and by which test."""

    def stage(test):
        return test.startswith(PINS), sum(survey[test][1] > limit for limit in (0.3, 1.5))

    reaching = sorted((test for test, (seen, _) in survey.items() if seen & lines), key=stage)
    path = Path(folder, bug.file)
    sound = path.read_text("utf-8")
    try:
        write(path, bug.source())
        for (pins, _), tests in groupby(reaching, stage):
            done = in_new_process(folder, list(tests), Trial)
            status, failure = done or (1, ("crashed", "no answer"))
            if status:
                kind, test = failure or ("crashed", "on import")
                return "pinned" if pins else kind, test
        return "MISSED", f"{len(reaching)} tests reach it"
    finally:
        write(path, sound)


def write(path, source):
    path.write_text(source, "utf-8")
    for compiled in path.parent.glob(f"__pycache__/{path.stem}.*"):
        compiled.unlink()


def statistical_files(root):
    files = sorted(path.relative_to(root) for path in (root / PACKAGE).rglob("*.py"))
    return [path for path in files if STATISTICS.search(path.as_posix())]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--count", type=int, default=100, help="how many bugs to draw")
    parser.add_argument("--only", default="", help="a pattern for the paths of the files to change")
    parser.add_argument("--tests", nargs="+", default=TESTS, help="the test files or folders to run")
    options = parser.parse_args()

    trees = {path.as_posix(): ast.parse((ROOT / path).read_text("utf-8")) for path in statistical_files(ROOT)}
    possible = [bug for bug in possible_bugs(trees) if re.search(options.only, bug.file)]
    bugs = random.Random(options.seed).sample(possible, min(options.count, len(possible)))
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    os.environ |= {"OPENBLAS_NUM_THREADS": "1", "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    multiprocessing.set_start_method("forkserver")
    multiprocessing.set_forkserver_preload(["__main__", *LIBRARIES])
    counts = Counter()
    with tempfile.TemporaryDirectory() as folder:
        for part in (PACKAGE, "tests"):
            shutil.copytree(ROOT / part, Path(folder, part), ignore=shutil.ignore_patterns("__pycache__"))
        shutil.copy(ROOT / "pyproject.toml", folder)
        status, survey = in_new_process(folder, options.tests, Survey) or (1, None)
        if status:
            sys.exit(f"The tests fail with no bug planted:\n{Path(folder, 'pytest.log').read_text()}")
        for bug in bugs:
            kind, test = verdict(folder, bug, bug.lines(trees), survey)
            counts[kind] += 1
            print(f"{kind:8}{bug}  [{test}]", flush=True)
    caught = counts["caught"] + counts["crashed"]
    print(
        f"Of {len(bugs)} bugs drawn from {len(possible):,}, the tests caught {caught} "
        f"({caught / len(bugs):.0%}): {counts['caught']} by a check, and {counts['crashed']} by a crash. "
        f"The pins alone caught {counts['pinned']} more, and {counts['MISSED']} were missed."
    )


if __name__ == "__main__":
    main()
