"""The command line: serve a dashboard with Voila, write a report, a page or the results, or print alarms."""

import argparse
import sys
from collections.abc import Sequence

import stwidgets as stw
from stwidgets.base.errors import collecting_warnings
from stwidgets.cli.alarms import run_alarms
from stwidgets.cli.arguments import check, in_flags
from stwidgets.cli.arguments import make_parser as _parser
from stwidgets.cli.loading import load
from stwidgets.cli.serving import serve


def main(argv: Sequence[str] | None = None) -> int:
    arguments = _parser().parse_args(argv)
    try:
        with collecting_warnings() as warnings:
            try:
                check(arguments)
                if arguments.command == "alarms":
                    return run_alarms(arguments)
                if arguments.command == "demo" and not any(_outputs(arguments)):
                    return serve(None, arguments.port, not arguments.no_browser)  # It has no mistake to report.
                job = load(arguments)
                explorer, widget = job.build()  # Here first, so that a mistake is reported in the terminal.
                if arguments.save is not None:
                    explorer.save(arguments.save)
                if arguments.html:
                    explorer.to_html(arguments.html, widget)
                if arguments.report is not None:
                    explorer.report(arguments.report)
            finally:
                sys.stderr.writelines(f"warning: {in_flags(message)}\n" for message in warnings)
    except (stw.InputError, OSError) as error:
        print(f"stwidgets: error: {in_flags(str(error))}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    if written := [path for path in _outputs(arguments) if path]:
        print(f"Wrote {' and '.join(written)}")
        return 0
    explorer.close()
    return serve(job, arguments.port, not arguments.no_browser)


def _outputs(arguments: argparse.Namespace) -> list[str | None]:
    return [arguments.save, arguments.html, arguments.report]
