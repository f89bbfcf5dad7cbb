"""Every command and flag. argparse, since typer alone takes longer to load than numpy."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import Any

from flowspan import __version__

Parser = argparse.ArgumentParser


def _reading(parser: Parser) -> None:
    add = parser.add_argument_group("reading tables").add_argument
    add(
        "--column",
        action="append",
        default=[],
        metavar="HEADER=MEANING",
        help="as in ch_id=job; repeatable. @FILE stands for the flags in that file",
    )
    add("--stages", metavar="A,B,...", help="the stages in order")
    add(
        "--machines", type=Path, metavar="FILE", help="a table of machines, with ready and capacity"
    )
    add(
        "--jobs", type=Path, metavar="FILE", help="a table of release, due, weight, size and family"
    )
    add("--routings", type=Path, metavar="FILE", help="a table of how each product is made")
    add("--setups", type=Path, metavar="FILE", help="a table of changeover times")
    add("--crews", type=Path, metavar="FILE", help="a table of setup crews by stage")
    add("--breaks", type=Path, metavar="FILE", help="a table of breaks")
    add("--shifts", type=Path, metavar="FILE", help="a table of working hours")
    add(
        "--stage-rules",
        type=Path,
        metavar="FILE",
        help="a table of transfer, longest wait, blocking, unattended and unbroken by stage",
    )
    add("--resources", type=Path, metavar="FILE", help="a table of how many of each tool there are")
    same: dict[str, Any] = {"dest": "same_machines", "action": "store_const"}
    add("--same-machines", const=True, help="one name in several stages is one machine", **same)
    add("--separate-machines", const=False, help="it is a machine in each", **same)
    add("--sheet", help="the sheet of times or orders, or the instance in a Taillard file")
    add("--plan-start", metavar="DATE", help="the date and time of time 0")
    add("--time-unit", metavar="UNIT", help="seconds, minutes, hours or days")
    add("--due-at", metavar="HH:MM", help="the time of day for due dates that have none")
    order: dict[str, Any] = {"dest": "day_first", "action": "store_const"}
    add("--day-first", const=True, help="01/02/2027 is in February", **order)
    add("--month-first", const=False, help="01/02/2027 is in January", **order)
    add("--decimal", metavar="MARK", help="the decimal mark: . or ,")
    add("--encoding", help="the text encoding, such as cp949")
    add("--strict", action="store_true", help="refuse every guess and every column left out")


def _seed(parser: Parser) -> None:
    parser.add_argument(
        "--seed", type=int, default=0, metavar="N", help="decides every random draw"
    )


def _json(parser: Parser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def _instance(parser: Parser) -> None:
    parser.add_argument("--instance", type=Path, metavar="FILE", help="for a schedule saved as CSV")


def _out(parser: Parser, description: str) -> None:
    either = parser.add_mutually_exclusive_group().add_argument
    either("out", nargs="?", type=Path, help=description)
    either("-o", "--output", type=Path, metavar="OUT", help="the same")


def _solving(parser: Parser) -> None:
    add = parser.add_argument
    add(
        "--objective",
        help="makespan, total_tardiness, max_tardiness, tardy_jobs, total_flow_time, total_setup, "
        "or a sum such as makespan=1,total_setup=0.5; by default a saved plan's own, or makespan",
    )
    add("--time-limit", type=float, metavar="SECONDS")
    add("--max-iterations", type=int, metavar="N", help="a budget that makes the run repeatable")
    _seed(parser)
    add("--threads", type=int, metavar="N", help="by default, all cores")
    add(
        "-o",
        "--output",
        type=Path,
        action="append",
        default=[],
        metavar="OUT",
        help="save as .xlsx, .csv, .tsv, .json, or a page as .html; repeatable",
    )
    add("--gantt", type=Path, metavar="OUT", help="save a chart as .png, .svg or .pdf")
    _json(parser)
    _reading(parser)


def _solve(parser: Parser) -> None:
    """Find a schedule."""
    add = parser.add_argument
    add("file", type=Path, help="the instance")
    add("--method", choices=("search", "ga", "milp"), default="search")
    add("--decoder", help="for the GA: assign_first, sequence_first or both")
    add("--formulation", help="for the MILP: tight, paper or printed")
    _solving(parser)


def _check(parser: Parser) -> None:
    """Say which rules a schedule breaks, and exit with 1 if it breaks any."""
    parser.add_argument("file", type=Path, help="a saved schedule")
    _instance(parser)
    _json(parser)
    _reading(parser)


def _replan(parser: Parser) -> None:
    """Keep what has started, and plan the rest again."""
    add = parser.add_argument
    add("file", type=Path, help="a saved schedule")
    add("--now", required=True, metavar="TIME", help="a number, a date and time, or 'now'")
    add("--new-jobs", type=Path, metavar="FILE", help="a table of orders or jobs to add")
    repeatable: dict[str, Any] = {"action": "append", "default": []}
    add("--cancel", metavar="JOB", help="repeatable", **repeatable)
    add("--down", metavar="MACHINE,FROM,TO", help="TO may be 'forever'; repeatable", **repeatable)
    add("--up", metavar="MACHINE,TIME", help="its break ends then; repeatable", **repeatable)
    add(
        "--started", metavar="JOB,STAGE,MACHINE,TIME", help="a real start; repeatable", **repeatable
    )
    add("--not-started", metavar="JOB,STAGE", help="it never began; repeatable", **repeatable)
    add("--ended", metavar="JOB,STAGE,TIME", help="real or expected; repeatable", **repeatable)
    add(
        "--actuals", type=Path, metavar="FILE", help="a table of job, stage, machine, start and end"
    )
    add("--retire", action="store_true", help="take finished jobs out of the plan")
    add("--max-moves", type=int, metavar="N", help="of waiting operations; 0 only retimes")
    add("--freeze", metavar="DURATION", help="keep all that starts this soon, as in 90, 2h or 1:30")
    _instance(parser)
    _solving(parser)


def _why(parser: Parser) -> None:
    """Split a job's time into work and waits, and name the stage that holds the plan back."""
    parser.add_argument("file", type=Path, help="a saved schedule")
    parser.add_argument(
        "names", nargs="*", metavar="JOB", help="or an order; by default, the late or last"
    )
    _instance(parser)
    _json(parser)
    _reading(parser)


def _risk(parser: Parser) -> None:
    """Show each order's chance of being on time, if the work takes more or less than planned."""
    add = parser.add_argument
    add("file", type=Path, help="a saved schedule")
    add(
        "--noise",
        default="15%",
        metavar="SHARE",
        help="the standard deviation of each time; by default 15%%",
    )
    add("--scenarios", type=int, default=500, metavar="N", help="how many to try; by default 500")
    _seed(parser)
    _instance(parser)
    _json(parser)
    _reading(parser)


def _inspect(parser: Parser) -> None:
    """Show in full what a file is read as, and what each column is taken for."""
    parser.add_argument("file", type=Path, help="an instance or a schedule")
    _instance(parser)
    _reading(parser)


def _convert(parser: Parser) -> None:
    """Write a file in another format, or say what that format cannot hold."""
    parser.add_argument("file", type=Path, help="an instance or a schedule")
    _out(parser, "its suffix names the format")
    _instance(parser)
    _reading(parser)


def _template(parser: Parser) -> None:
    """Write a filled-in workbook to start from."""
    _out(parser, "by default, shop.xlsx")
    parser.add_argument("--force", action="store_true", help="replace the file if it exists")


def _generate(parser: Parser) -> None:
    """Make a random instance."""
    add = parser.add_argument
    add("--jobs", type=int, default=30, metavar="N", help="by default, 30")
    add(
        "--machines",
        nargs="+",
        default=["4,4"],
        metavar="N,N",
        help="in each stage; by default, 4,4",
    )
    _seed(parser)
    add("--kind", default="paper", help="paper (the default), unrelated, correlated or identical")
    add("--barred", type=float, default=0.0, metavar="SHARE", help="of machines closed to a job")
    add("--setups", action="store_true", help="add setups")
    add("--families", type=int, metavar="N", help="add setups between this many families")
    add("--crews", type=int, metavar="N", help="add setups, with this many crews a stage")
    add("--due-dates", action="store_true", help="add due dates and weights")
    add("--breaks", action="store_true", help="add regular breaks")
    add("--transfers", action="store_true", help="add transfer times between stages")
    add("--max-waits", action="store_true", help="add longest waits between stages")
    add("--blocking", action="store_true", help="leave no room between stages")
    add("--ovens", action="store_true", help="let the last stage take several jobs at once")
    add("--shifts", action="store_true", help="add a repeating shift")
    add("--unattended", action="store_true", help="add shifts, which the last stage runs past")
    add("--unbroken", action="store_true", help="add shifts, and let no operation pause")
    add("--operators", type=int, metavar="N", help="add operators, one for each operation")
    add("--moulds", type=int, metavar="N", help="add this many moulds, for the first stage")
    add("--shared-machine", action="store_true", help="let one machine work in two stages")
    add("--assemblies", action="store_true", help="let every third job wait for two others")
    add("--lots", type=int, metavar="N", help="join the jobs into orders of this many lots")
    add("--forbidden", action="store_true", help="add setups, and forbid some changeovers")
    add("--deadlines", action="store_true", help="give a fifth of the jobs a hard deadline")
    add("--pins", action="store_true", help="pin some jobs in the first stage")
    add("-o", "--output", type=Path, metavar="OUT", help="by default, JSON is printed")


def _experiment(parser: Parser) -> None:
    """Rerun the paper's Tables 2 and 3, and print them as Markdown."""
    add = parser.add_argument
    add("--milp-limit", type=float, metavar="SECONDS", help="by default 30, or 0.2 if quick")
    add("--quick", action="store_true", help="one instance a cell instead of five")
    add("--formulation", default="paper", help="paper (the default), printed or tight")
    _seed(parser)


def build_parser() -> tuple[Parser, dict[str, Parser]]:
    """The whole parser, and each command's."""
    # Abbreviations are off, so that a later flag cannot break a script that used one.
    about = "Schedules flow lines whose stages have unequal parallel machines."
    parser = Parser(prog="flowspan", description=about, allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"flowspan {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, title="commands")
    for declare in (
        _solve,
        _check,
        _replan,
        _why,
        _risk,
        _inspect,
        _convert,
        _template,
        _generate,
        _experiment,
    ):
        name, text = declare.__name__[1:], declare.__doc__
        declare(commands.add_parser(name, help=text, description=text, allow_abbrev=False))
    return parser, dict(commands.choices)
