"""Damages good input at random. Whatever comes of it must be a result or an InputError."""

import contextlib
import copy
import io
import json
import random
import warnings
import zipfile

import numpy as np

import flowspan as fs
from flowspan._formats.export.template import template_bytes
from flowspan._formats.options import Options
from flowspan._formats.reading import from_bytes
from flowspan._formats.writing import _to_bytes
from support import DECODERS
from support.shops import random_fields, random_objective
from support.springs import spring_factory

ODD_VALUES = (
    *(None, True, "", "x", "7", b"7", -1, 0, 1, 2, 0.5, -0.0, 1e-9, 2**31, 2**53, 2**64, 10**400),
    *(1e15, 1e308, float("nan"), float("inf"), -float("inf"), 1j, [], [[]], {}, [None], [1, [2]]),
    *(np.zeros(0), np.zeros((2, 2, 2)), np.array(3.0), np.array(["a"]), np.array([None, 1])),
)
ODD_BYTES = (
    *(
        b",",
        b";",
        b"\t",
        b"\n",
        b'"',
        b"\0",
        b"\xff",
        b"-",
        b".",
        b"[",
        b"]",
        b"{",
        b"null",
        b"9" * 30,
    ),
    *(b"1e999", b"nan", b"0", b"job", b"from", b"12:30", b"01/02/2027", b"9999-12-31", b" ", b"/"),
)


def _damaged_value(value, draw):
    if not isinstance(value, list | dict) or not value or draw.random() < 0.15:
        return copy.deepcopy(draw.choice(ODD_VALUES))
    key = draw.choice(list(value) if isinstance(value, dict) else range(len(value)))
    if draw.random() < 0.1:
        del value[key]
    else:
        value[key] = _damaged_value(value[key], draw)
    return value


def _damaged_bytes(data, draw):
    for _ in range(draw.randint(1, 3)):
        at = draw.randrange(len(data) + 1)
        data = (
            data[:at] + draw.choice((b"", *ODD_BYTES)) + data[at + draw.choice((0, 1, 1, 5, 40)) :]
        )
    return data


def _damaged_workbook(data, draw):
    source, buffer = zipfile.ZipFile(io.BytesIO(data)), io.BytesIO()
    victim = draw.choice(
        [name for name in source.namelist() if "sheets/" in name or "Strings" in name]
    )
    with zipfile.ZipFile(buffer, "w") as target:
        for name in source.namelist():
            parts = source.read(name).split(b">")
            if name == victim:
                at = draw.choice([at for at, part in enumerate(parts) if part[:1] not in b"<\n"])
                parts[at] = draw.choice(ODD_BYTES) + parts[at][parts[at].index(b"<") :]
            target.writestr(name, b">".join(parts))
    return buffer.getvalue()


def _use(shop, objective="makespan"):
    result = fs.solve(shop, objective=objective, max_iterations=20, threads=1)
    assert fs.check(result.schedule) == []
    assert result.lower_bound <= result.objective
    assert (
        fs.Instance(
            **{k: v for k, v in json.loads(_to_bytes(shop, ".json")).items() if k != "version"}
        )
        == shop
    )


@contextlib.contextmanager
def _refusals_allowed():
    with contextlib.suppress(fs.InputError, fs.NoScheduleError), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        yield


def boundary(seed):
    draw, fields = random.Random(seed), random_fields(seed)
    shop = fs.Instance(**fields)
    with _refusals_allowed():
        key = draw.choice(list(fields))
        _use(
            fs.Instance(**{**fields, key: _damaged_value(fields[key], draw)}),
            random_objective(seed),
        )
    with _refusals_allowed():
        keys = _damaged_value([[0.5] * (shop.jobs * shop.stages) for _ in range(4)], draw)
        assert np.isfinite(fs.evaluate(shop, keys, draw.choice(DECODERS))).all()
    with _refusals_allowed():
        assert fs.check(fs.decode_order(shop, _damaged_value(list(range(shop.jobs)), draw))) == []
    plan = fs.decode_order(shop, range(shop.jobs))
    with _refusals_allowed():
        assert (
            fs.check(fs.Schedule.from_sequences(shop, _damaged_value(plan.sequences, draw))) == []
        )
    with _refusals_allowed():
        columns = _damaged_value(
            [plan.machine.tolist(), plan.start.tolist(), plan.end.tolist()], draw
        )
        fs.check(
            fs.Schedule(
                shop, *columns if isinstance(columns, list) and len(columns) == 3 else [0] * 3
            )
        )
    with _refusals_allowed():
        name = draw.choice(
            ("objective", "time_limit", "target", "seed", "threads", "initial", "callback")
        )
        assert (
            fs.check(fs.solve(shop, max_iterations=5, **{name: draw.choice(ODD_VALUES)}).schedule)
            == []
        )
    with _refusals_allowed():
        news = {"now": 3, "cancelled": [0], "down": [[[0, 0], 2, 5]], "ended": {(0, 0): 4}}
        name = draw.choice(list(news))
        news = {"now": 3, name: _damaged_value(news[name], draw)}
        assert fs.check(fs.replan(plan, max_iterations=5, **news).schedule) == []


def good_files():
    factory = spring_factory()
    plan = fs.decode_order(factory, range(factory.jobs))
    small = fs.generate(3, (2, 2), due_dates=True)
    identical = fs.generate(3, (2, 2), kind="identical").replace(release=None, ready=None)
    items = [
        (factory, ".json"),
        (plan, ".json"),
        (factory, ".xlsx"),
        (plan, ".xlsx"),
        (plan, ".csv"),
    ]
    works = from_bytes(template_bytes(), ".xlsx", Options())
    items += [
        (works, ".json"),
        (works, ".xlsx"),
        (small, ".csv"),
        (small, ".tsv"),
        (identical, ".txt"),
    ]
    return [
        (_to_bytes(item, suffix), suffix, factory if (item, suffix) == (plan, ".csv") else None)
        for item, suffix in items
    ]


def readers(seed, files):
    draw = random.Random(seed)
    data, suffix, instance = draw.choice(files)
    damage = _damaged_workbook if suffix == ".xlsx" and draw.random() < 0.8 else _damaged_bytes
    with _refusals_allowed():
        found = from_bytes(damage(data, draw), suffix, Options(), instance)
        fs.check(found) if isinstance(found, fs.Schedule) else _use(found)
