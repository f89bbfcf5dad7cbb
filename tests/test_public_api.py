"""Everything public stays supported. `saved/api.txt` may gain lines, and may never lose one."""

import inspect

import flowspan as fs
from flowspan._cli.parser import build_parser
from support import DATA


def parameters(owner, function):
    yield owner
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        if parameter.kind is not parameter.VAR_KEYWORD and parameter.name != "self":
            position = "keyword" if parameter.kind is parameter.KEYWORD_ONLY else place
            default = "" if parameter.default is parameter.empty else f"={parameter.default!r}"
            yield f"{owner}({position}: {parameter.name}{default})"


def annotated(cls):
    return [name for base in cls.__mro__ for name in inspect.get_annotations(base)]


def surface():
    for name in fs.__all__:
        item = getattr(fs, name)
        if not callable(item) or name in ("InputError", "NoScheduleError", "MILPModel"):
            yield name
        else:
            yield from parameters(name, item)
        if inspect.isclass(item) and not issubclass(item, Exception | tuple):
            for member in sorted({*dir(item), *annotated(item)}):
                value = getattr(item, member, None)
                if not member.startswith("_"):
                    owner = f"{name}.{member}"
                    yield from (
                        parameters(owner, value)
                        if inspect.isroutine(value) and callable(value)
                        else [owner]
                    )
    yield from parameters("reference.decode", fs.reference.decode)
    plan = fs.decode_order(fs.Instance([[[1]]]), [0])
    update = fs.replan(plan, 0, new_jobs=plan.instance)
    for name, row in [
        ("history", update.history),
        ("moved", update.moved),
        ("start_now", update.start_now),
        ("machine_use", plan.machine_use),
    ]:
        yield f"{name} rows: {' '.join(row[0]._fields)}"
    for name, command in build_parser()[1].items():
        for action in command._actions:
            yield from (
                f"flowspan {name} {flag}" for flag in action.option_strings or [action.dest]
            )


def test_the_public_surface_is_as_recorded():
    assert set(surface()) == set((DATA / "api.txt").read_text().splitlines())
