"""`feyngraph renormalize`."""

import argparse
import warnings

from feyngraph.cli import arguments, files, values
from feyngraph.cli.output import Status, show, tell
from feyngraph.cli.parser import listed, whole_number


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", help=arguments.MODEL)
    parser.add_argument("--loops", type=whole_number, required=True, metavar="L", help="through this many loops")
    arguments.add_calculation(parser)
    parser.add_argument("--finite", action="store_true", help="add the renormalised massless self-energies")
    parser.add_argument("--method", help="propagators or vacuum; default: the cheaper one that applies")
    parser.add_argument(
        "--vertex", type=listed, metavar="LEGS", help="take a gauge coupling from this vertex: gluon,gluon,gluon"
    )
    parser.add_argument("--vevs", type=listed, metavar="FIELDS", help="add the running of these scalars' vevs: H")
    values.add_at(parser, "nf=5,m=0")
    arguments.add_detail(parser)
    files.add_report(parser)


def run(options: argparse.Namespace) -> int:
    from feyngraph.commands.renormalize import renormalize
    from feyngraph.formats.results import renormalization_document

    warnings.filterwarnings("ignore", "this check failed")  # it is told below, after the result
    result = renormalize(
        options.model,
        options.loops,
        finite=options.finite,
        method=options.method,
        vertex=options.vertex,
        vevs=options.vevs,
        at=values.point(options),
        **arguments.calculation(options),
    )
    show(renormalization_document(result, options.each, options.integrands), options, files.writers(options, result))
    for check in result.checks:
        if not check.passed:
            tell(f"this check failed: {check.name} ({check.detail})")
    return Status.OK if result.passed else Status.CHECK_FAILED
