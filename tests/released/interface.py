"""What the importable rumacro offers to programs: its public signatures, its flags and its make targets."""

import argparse
import inspect
import re
from importlib import import_module

_VARIADIC = ("VAR_POSITIONAL", "VAR_KEYWORD")
# A default of any other type has no stable text, and is only known to exist.
_PLAIN = bool | int | float | str | tuple | None


def resolve(name):
    """The object that "module:attribute.attribute" names."""
    module, _, attributes = name.partition(":")
    found = import_module(module)
    for attribute in attributes.split("."):
        found = getattr(found, attribute)
    return found


def public_names(module):
    """Those in `__all__`, and the members of the classes among them."""
    for name in getattr(import_module(module), "__all__", ()):
        yield f"{module}:{name}"
        if inspect.isclass(found := resolve(f"{module}:{name}")):
            members = [member for member in vars(found) if not member.startswith("_")]
            yield from (f"{module}:{name}.{member}" for member in members)


def parameters(function):
    """Each as "name KIND" or "name KIND default"; None for what cannot be called."""
    if not callable(function):
        return None

    def described(one):
        default = repr(one.default) if isinstance(one.default, _PLAIN) else "..."
        return " ".join([one.name, one.kind.name, *[default] * (one.default is not one.empty)])

    return [described(one) for one in inspect.signature(function).parameters.values()]


def breaks(released, current):
    """How a call that fitted the `released` parameters could fail, or mean something else."""
    if released is None:
        return []
    if current is None:
        return ["cannot be called"]
    old, new = (
        {one.split()[0]: one.split(" ", 2)[1:] for one in described} for described in (released, current)
    )
    found = []
    for place, (name, (kind, *default)) in enumerate(old.items()):
        if name not in new:
            found.append(f"lost {name}")
        elif kind not in ("KEYWORD_ONLY", "VAR_KEYWORD") and (new[name][0], list(new).index(name)) != (
            kind,
            place,
        ):
            found.append(f"moved {name}")
        elif default and new[name][1:] != default:
            found.append(f"changed the default of {name}")
    required = [name for name, (kind, *default) in new.items() if not default and kind not in _VARIADIC]
    return found + [f"requires {name}" for name in required if name not in old]


def commands():
    """Each command, flag and choice, as in "run --export latex"."""
    [choice] = resolve("rumacro.cli:_parser")()._subparsers._group_actions
    for command, parser in choice.choices.items():
        yield command
        for action in parser._actions:
            for flag in () if isinstance(action, argparse._HelpAction) else action.option_strings:
                yield from (f"{command} {flag} {value}".strip() for value in action.choices or [""])


def make_targets(makefile):
    text = makefile.read_text(encoding="utf-8")
    [papers], [targets] = (re.findall(rf"^{name} ?:=? (.+)", text, re.M) for name in ("PAPERS", r"\.PHONY"))
    if "wildcard" in papers:
        papers = " ".join(
            file.stem for file in makefile.parent.glob(re.findall(r"wildcard ([^)]+)", papers)[0])
        )
    return targets.replace("$(PAPERS)", papers).split()
