"""python -m bench.studies NAME --out DIR [--input PATH]"""

import shlex
import sys
from importlib import import_module
from pathlib import Path

from bernoullizip.cli.console import Parser, examples, run_command

from ..execution.driver import describe_run
from ..render.files import save_report
from ..render.page import Report
from ..render.terminal import print_report

_PROGRAM = "python -m bench.studies"
_ON_FILES = ("files", "modes", "queries", "specialists")


def main() -> int:
    parser = Parser(prog=_PROGRAM, epilog=examples(f"{_PROGRAM} speed --out speed"))
    parser.add_argument(
        "name", choices=("ranks", "speed", "scale", "parsing", "arrays", "hubs", *_ON_FILES)
    )
    parser.add_argument("--out", type=Path, required=True)
    parser.add_argument("--input", action="append", default=[], help=f"for {', '.join(_ON_FILES)}")
    arguments = parser.parse_args()
    study = import_module(f".{arguments.name}", __package__)
    findings, parts = study.study(arguments.input) if arguments.name in _ON_FILES else study.study()
    run = describe_run(f"{parser.prog} {shlex.join(sys.argv[1:])}", seed=0)
    report = Report(study.TITLE, findings, parts, run)
    save_report(report, arguments.out)
    print_report(report)
    return 0


raise SystemExit(run_command("bench.studies", main))
