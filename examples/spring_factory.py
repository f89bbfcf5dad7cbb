"""A spring factory with families, one setup crew, shifts and due dates. The data is invented.

Wire is formed on three coilers and then heat-treated in two ovens. Times are in minutes from
08:00 on Monday. One setter changes over all three coilers, which stop for lunch; everything stops
for the night.
"""

from datetime import datetime
from pathlib import Path

import flowspan as fs

shop = fs.read(Path(__file__).with_name("spring-factory.json"))

# Lateness matters most; among plans that are on time, prefer short ones with few changeovers.
objective = {"total_tardiness": 10, "makespan": 1, "total_setup": 1}
plan = fs.solve(shop, objective=objective, max_iterations=5000).schedule
print("Planned:", plan.measures)

# At ten an oven fails for two hours, and a rush order comes in.
now = datetime(2027, 1, 4, 10)
rush = fs.Instance(
    times=[[[25, 35, None]], [[30, 40]]],
    family=[0],
    family_names=["valve"],
    due=[270],
    weight=[5],
    job_names=["RUSH"],
)
down = [("Oven 2", now, datetime(2027, 1, 4, 12))]
update = fs.replan(plan, now, new_jobs=rush, down=down, max_iterations=5000)
print("Replanned:", update.schedule.measures)
for move in update.moved:
    print(f"  {move.job}, {move.stage}: now on {move.new_machine} at minute {move.new_start}")
assert fs.check(update.schedule) == []

fs.write(update.schedule, "spring-plan.xlsx")
fs.write(update.schedule, "spring-plan.png")
