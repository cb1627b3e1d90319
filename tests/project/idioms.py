"""Finds the packed idioms that the source does without. Run: python -m tests.project.idioms FILE_OR_FOLDER..."""

import ast
import re
import sys
from pathlib import Path

_TRUTH_FUNCTIONS = {"bool", "any", "all", "isinstance", "hasattr"}
_TRUTH_NAME = re.compile(r"_?(is|has|are|can|was|with|wants|needs|reads)_.*")
_FLAG = re.compile(r"(?<![\w-])--[a-z]{2,}")


def is_truth_value(node):
    if isinstance(node, ast.Compare | ast.BoolOp):
        return True
    if isinstance(node, ast.UnaryOp):
        return isinstance(node.op, ast.Not)
    if isinstance(node, ast.Call):
        return getattr(node.func, "id", "") in _TRUTH_FUNCTIONS or is_truth_value(node.func)
    name = getattr(node, "id", None) or getattr(node, "attr", "")
    return bool(_TRUTH_NAME.fullmatch(name))


def is_text_or_list(node):
    if isinstance(node, ast.Constant):
        return isinstance(node.value, str)
    return isinstance(node, ast.JoinedStr | ast.List | ast.Tuple | ast.ListComp)


def idiom_of(node):
    if isinstance(node, ast.For | ast.comprehension) and isinstance(node.iter, ast.IfExp):
        return node.iter.lineno, "a conditional as a loop's iterable"
    if isinstance(node, ast.IfExp):
        inner = [part for part in ast.walk(node) if part is not node]
        if any(isinstance(part, ast.IfExp) for part in inner):
            return node.lineno, "nested conditional expressions"
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult):
        for one, other in [(node.left, node.right), (node.right, node.left)]:
            if is_text_or_list(one) and is_truth_value(other):
                return node.lineno, "text or a list times a truth value"
    return None


def packed_idioms(source):
    """The line and the name of each."""
    found = [idiom_of(node) for node in ast.walk(ast.parse(source))]
    return sorted(idiom for idiom in found if idiom)


def spelt_out_flags(source):
    """The texts with a flag in them, other than docstrings and the `flag=` of `option`."""
    tree = ast.parse(source)
    allowed = set()
    for node in ast.walk(tree):
        if isinstance(node, ast.Expr) or (isinstance(node, ast.keyword) and node.arg == "flag"):
            allowed.add(node.value)
    return sorted(
        (node.lineno, "a flag that is spelt out: use option()")
        for node in ast.walk(tree)
        if isinstance(node, ast.Constant)
        and isinstance(node.value, str)
        and node not in allowed
        and _FLAG.search(node.value)
    )


def findings(paths):
    for path in paths:
        for file in sorted(path.rglob("*.py")) or [path]:
            source = file.read_text()
            found = packed_idioms(source)
            is_library = {"ctgtheory", "proofs_check", "reductions"} & set(file.parts)
            if is_library and file.name != "__main__.py":
                found += spelt_out_flags(source)
            for line, what in found:
                yield f"{file}:{line}: {what}"


if __name__ == "__main__":
    print("\n".join(findings(map(Path, sys.argv[1:]))))
