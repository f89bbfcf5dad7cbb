"""Invented files in the layouts of real ones, each of which was once misread or refused."""

import json
import re

import pytest

DATED = "--plan-start '2027-01-04 {}:00' --breaks"
CASES = [
    # The file and its flags; the makespan, or None if it is refused; the one message.
    ("attribute-as-stage.csv", 9, "column 'Length/mm': ignored"),
    ("blank-corner.csv", 9, ""),
    (f"calendar-runs-out.csv {DATED.format('08')}", 36, "past 2027-01-05 16:00.*breaks"),
    ("capitals-cp1252.csv", 5, "cp1252, which gives 'FUNDIÇÃO'"),
    ("chinese-gbk.csv", 5, "line 2: guessed.*--encoding"),
    ("chinese-gbk.csv --encoding gbk", 5, ""),
    ("chinese-headers.csv", 8, ""),
    ("column-for-each-stage.csv", 9, ""),
    ("forbidden-changeover.csv --setups", 20, "row 2, column 'vanilla'.*'cocoa'.*to forbid it"),
    ("formula-never-worked-out.xlsx", None, "row 2, column 'Cut/C1' has a formula"),
    ("hidden-row.xlsx", 12, "row 3: hidden"),
    ("hour-header.csv --column hour=time --setups", 140, ""),
    ("jobs-across.csv", 9, ""),
    ("long-duration.ods --time-unit hours", 30, ""),
    ("machine-count.csv --machines", 9, ""),
    ("machine-in-two-stages.csv", 20, ""),
    ("machine-list-in-cell.csv", 10, ""),
    ("machine-time-pairs.csv", None, "column 'Time 1' goes with 'Machine 1'"),
    ("merged-cells.ods", 4, ""),
    ("merged-duration.xlsx --time-unit minutes", 90, ""),
    (f"midnight-2400.csv {DATED.format(20)}", 5, ""),
    ("numbered-steps-out-of-order.csv", 6, "row 2: stage '20' runs before '10'"),
    ("polish-cp1250.csv", 5, "line 2: guessed.*--encoding"),
    ("repeated-row.csv", 7, "row 3 repeats the time of job 'bracket'"),
    ("setup-and-run-columns.csv", None, "column 'Cut/setup' looks like a setup time"),
    ("setup-wildcard-from.csv --setups", 50, ""),
    ("setup-wildcard.csv --setups", 25, ""),
    ("time-prefix.csv", 9, ""),
    ("zero-means-barred.csv", 2, "row 2, column 'Cut/C1' .* is 0 beside real times"),
    # Ties between jobs and machines.
    ("hard-deadline.csv", 16, ""),
    ("lots-on-two-machines.csv --routings", 55, ""),
    ("lots-overlap.csv --routings", 70, ""),
    ("never-after.csv --setups", 25, ""),
    ("numbered-machines.csv --same-machines", 15, ""),
    ("one-machine-two-stages.csv", 40, ""),
    ("one-mould.csv", 60, ""),
    ("order-over-oven.csv --routings --machines", 180, ""),
    ("own-routes.csv --routings", 11, ""),
    ("parts-first.csv", 16, ""),
    ("revisit.csv", 8, "row 4: .* read as a second visit"),
    ("two-operators.csv --machines --resources", 20, ""),
    ("two-steps-one-name.csv", 80, ""),
]


@pytest.mark.parametrize(("command", "makespan", "message"), CASES, ids=[c[0] for c in CASES])
def test_the_result_is_right_or_a_message_names_the_cell(solve_case, command, makespan, message):
    done, messages = solve_case(command)
    assert len(messages) == bool(message) and re.search(message, "".join(messages))
    assert done.returncode == (2 if makespan is None else 0)
    assert makespan is None or json.loads(done.stdout)["objective"] == makespan
