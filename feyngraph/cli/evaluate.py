"""`feyngraph evaluate`."""

import argparse
import re

from feyngraph.cli import arguments, files
from feyngraph.cli.output import Status, show
from feynrules.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    arguments.add_subject(parser)
    arguments.add_calculation(parser)
    arguments.add_kinematics(parser)
    arguments.add_detail(parser)
    group = parser.add_argument_group("one-loop self-energies with masses")
    group.add_argument(
        "--at", action="append", default=[], metavar="NAME=VALUE", help="values of pp and parameters: pp=m^2,m_u=0"
    )
    group.add_argument("--scale", metavar="MU", help="the renormalisation scale; default: 1")
    group.add_argument("--numerical", action="store_true", help="add the finite part in decimals")
    files.add_draw(parser)
    files.add_report(parser)


def run(options: argparse.Namespace) -> int:
    import sympy

    from feyngraph.commands.evaluate import evaluate
    from feyngraph.formats.results import evaluation_document

    point, numbers = _point(options.at), None
    result = evaluate(
        options.subject,
        options.legs,
        options.loops,
        order=options.order,
        massive=options.massive,
        zero_leg=options.zero_leg,
        **arguments.choice(options),
        **arguments.calculation(options),
    )
    if point or options.scale is not None or options.numerical:
        from feyngraph.methods.one_loop.result import MassiveEvaluation

        if not isinstance(result, MassiveEvaluation):
            raise InputError(
                "--at, --scale and --numerical are for one-loop self-energies with masses; --massive keeps light ones"
            )
        if options.numerical:
            decimals = result.numerical(point, scale=options.scale)
            numbers = {name: sympy.Float(z.real) + sympy.I * sympy.Float(z.imag) for name, z in decimals.items()}
        result = result.at(point, scale=options.scale)
    document = evaluation_document(result, options.each, options.integrands, numbers)
    show(document, options, files.writers(options, result, result))
    return Status.OK


def _point(given: list[str]) -> dict[str, str]:
    point: dict[str, str] = {}
    for item in (item for text in given for item in re.split(r",(?=\s*\w+\s*=)", text)):
        name, _, value = map(str.strip, item.partition("="))
        if not name or not value:
            raise InputError(f"--at takes NAME=VALUE, such as pp=0, not {item[:40]!r}")
        if point.setdefault(name, value) != value:
            raise InputError(f"--at gives two values for {name[:40]}")
    return point
