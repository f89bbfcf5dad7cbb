"""A small shop with setups, a crew, breaks and dates."""

from flowspan import Instance

_ORDERS = (
    # family, release, due, weight, minutes on the three coilers, minutes in the two ovens
    ("valve", 0, 240, 3, (42, 55, None), (50, 65)),
    ("valve", 0, 420, 1, (36, 48, None), (45, 58)),
    ("clutch", 0, 300, 2, (60, 45, 70), (70, 55)),
    ("clutch", 0, 540, 1, (75, 58, 85), (80, 62)),
    ("suspension", 0, 360, 2, (None, 95, 70), (None, 90)),
    ("suspension", 120, 1620, 1, (None, 110, 80), (None, 100)),
    ("valve", 60, 330, 3, (30, 40, None), (40, 52)),
    ("clutch", 90, 1560, 1, (55, 42, 64), (66, 50)),
    ("valve", 180, 480, 2, (48, 62, None), (55, 70)),
    ("clutch", 0, 200, 3, (40, 30, 48), (None, None)),
)


def spring_factory() -> Instance:
    families = ["valve", "clutch", "suspension"]
    family, release, due, weight, forming, heating = zip(*_ORDERS)
    lunch, night = [240, 300], [600, 1440]
    return Instance(
        [forming, heating],
        release=release,
        due=due,
        weight=weight,
        ready=[[0, 20, 0], [0, 45]],
        family=[families.index(name) for name in family],
        setup=[[[0, 25, 40], [20, 0, 35], [45, 30, 0]], [[0, 10, 20], [15, 0, 10], [30, 20, 0]]],
        initial_setup=[[15, 15, 25], None],
        crews=[1, None],
        breaks=[[[lunch, night]] * 3, [[night]] * 2],
        job_names=[f"SO-{number}" for number in range(101, 101 + len(_ORDERS))],
        stage_names=["Forming", "Heat treatment"],
        machine_names=[["Coiler 1", "Coiler 2", "Coiler 3"], ["Oven 1", "Oven 2"]],
        family_names=families,
        plan_start="2027-01-04 08:00",
        time_unit="minutes",
    )
