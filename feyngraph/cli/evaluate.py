"""`feyngraph evaluate`."""

import argparse

from feyngraph.cli import arguments, files
from feyngraph.cli.output import Status, show
from feyngraph.cli.parser import whole_number


def add_arguments(parser: argparse.ArgumentParser) -> None:
    arguments.add_subject(parser)
    arguments.add_calculation(parser)
    parser.add_argument("--order", type=whole_number, default=-1, metavar="K", help="through ep^K; default: -1")
    masses = parser.add_mutually_exclusive_group()
    masses.add_argument("--massive", action="store_const", const=True, help="keep all masses, light ones too")
    masses.add_argument("--massless", dest="massive", action="store_const", const=False, help="drop all masses")
    parser.add_argument(
        "--zero-leg", type=whole_number, metavar="N", help="which of three legs has no momentum; default: 3"
    )
    arguments.add_detail(parser)
    files.add_draw(parser)
    files.add_report(parser)


def run(options: argparse.Namespace) -> int:
    files.check_targets(options)
    from feyngraph.evaluate import evaluate
    from feyngraph.export.results import evaluation_document

    result = evaluate(
        options.subject,
        options.legs,
        options.loops,
        order=options.order,
        massive=options.massive,
        zero_leg=options.zero_leg,
        **arguments.calculation(options),
    )
    show(evaluation_document(result, options.each, options.integrands), options, files.writers(options, result, result))
    return Status.OK
