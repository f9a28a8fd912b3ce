"""In JupyterLab, a caution under any cell that uses a result of parameters since edited."""

import ast
import copy
from collections.abc import Callable, Iterable
from typing import Any

from IPython.core.getipython import get_ipython
from IPython.display import display

CAUTION = (
    "**Out of date.** The parameters have changed since `{name}` was computed, so this output "
    "is for the earlier values. Choose *Run All Cells*."
)


class Watch:
    """Follows which variables were computed before the parameters last changed."""

    def __init__(self, shell: Any) -> None:
        self.shell = shell
        self.parameters: dict[str, Any] = {}
        self.computed = {"report", "p"}  # The cell that starts the watch assigns these.
        self.stale: set[str] = set()
        self.used: set[str] = set()  # the stale variables that the running cell reads
        self.next: set[str] = set()  # what is stale once it has run
        self.on_change: Callable[[], None] = lambda: None

    def follow(self, keys: Iterable[str], on_change: Callable[[], None]) -> None:
        """Note the parameters as they are now."""
        now = {key: self.shell.user_ns.get(key) for key in keys}
        if self.parameters and repr(now) != repr(self.parameters):
            self.stale |= self.computed
            self.on_change()
        self.parameters, self.on_change = copy.deepcopy(now), on_change

    def before_cell(self, info: Any) -> None:
        """Give the caution above the output, and work out what the cell leaves out of date."""
        try:
            statements = ast.parse(self.shell.transform_cell(info.raw_cell)).body
        except SyntaxError:
            statements = []
        self.used, self.next = set(), set(self.stale)
        for statement in statements:
            read, assigned = _names(statement)
            assigned -= self.parameters.keys()
            self.computed |= assigned
            self.used |= (old := read & self.next)
            self.next = self.next | assigned if old else self.next - assigned
        if self.used:
            text = CAUTION.format(name=min(self.used))
            display({"text/markdown": f"> {text}", "text/plain": text}, raw=True)

    def after_cell(self, result: Any) -> None:
        self.stale = self.next if result.success else self.stale | self.next
        self.follow(list(self.parameters), self.on_change)
        if self.used:
            self.on_change()  # The cell may have written the old answer at the top again.


def _names(statement: ast.stmt) -> tuple[set[str], set[str]]:
    """The notebook's variables that a statement reads, and those that it assigns."""
    nodes = list(ast.walk(statement))
    names = [node for node in nodes if isinstance(node, ast.Name)]
    stored = {name.id for name in names if isinstance(name.ctx, ast.Store)}
    loaded = {name.id for name in names if isinstance(name.ctx, ast.Load)}
    arguments = {node.arg for node in nodes if isinstance(node, ast.arg)}
    if isinstance(statement, ast.FunctionDef):
        return loaded - stored - arguments, {statement.name}
    loops = [node.target for node in nodes if isinstance(node, ast.comprehension)]
    local = {each.id for loop in loops for each in ast.walk(loop) if isinstance(each, ast.Name)}
    # A loop or a branch sets its own variables before it reads them.
    own = stored if hasattr(statement, "body") else local
    return loaded - own - arguments, stored - local


def watch(namespace: Any, keys: Iterable[str], on_change: Callable[[], None]) -> None:
    """Start or go on watching these parameters, if `namespace` is that of a running notebook."""
    shell: Any = get_ipython()
    if shell is None or shell.user_ns is not namespace:
        return
    if not hasattr(shell, "lccmaint_watch"):
        shell.lccmaint_watch = Watch(shell)
        shell.events.register("pre_run_cell", shell.lccmaint_watch.before_cell)
        shell.events.register("post_run_cell", shell.lccmaint_watch.after_cell)
    shell.lccmaint_watch.follow(keys, on_change)
