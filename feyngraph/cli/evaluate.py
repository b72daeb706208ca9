"""`feyngraph evaluate`."""

import argparse

from feyngraph.cli import arguments, files, values
from feyngraph.cli.output import Status, show
from feynrules.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    arguments.add_subject(parser)
    arguments.add_calculation(parser)
    arguments.add_kinematics(parser)
    values.add_at(parser, "pp=m^2,m_u=0")
    arguments.add_detail(parser)
    group = parser.add_argument_group("one-loop self-energies with masses")
    group.add_argument("--scale", metavar="MU", help="the renormalisation scale; default: 1")
    group.add_argument("--numerical", action="store_true", help="add the finite part in decimals")
    files.add_draw(parser)
    files.add_report(parser)


def run(options: argparse.Namespace) -> int:
    import sympy

    from feyngraph.commands.evaluate import evaluate
    from feyngraph.formats.results import evaluation_document

    point, numbers = values.point(options), None
    needs_masses = options.scale is not None or options.numerical
    result = evaluate(
        options.subject,
        options.legs,
        options.loops,
        order=options.order,
        massive=options.massive,
        zero_leg=options.zero_leg,
        **arguments.choice(options),
        at=None if needs_masses else point,
        **arguments.calculation(options),
    )
    if needs_masses:
        from feyngraph.methods.one_loop.result import MassiveEvaluation

        if not isinstance(result, MassiveEvaluation):
            raise InputError(
                "--scale and --numerical are for one-loop self-energies with masses; --massive keeps light ones"
            )
        if options.numerical:
            decimals = result.numerical(point, scale=options.scale)
            numbers = {name: sympy.Float(z.real) + sympy.I * sympy.Float(z.imag) for name, z in decimals.items()}
        result = result.at(point, scale=options.scale)
    document = evaluation_document(result, options.each, options.integrands, numbers)
    show(document, options, files.writers(options, result, result))
    return Status.OK
