"""`feyngraph integral`."""

import argparse

from feyngraph.cli.output import Status, show
from feyngraph.cli.parser import whole_number

_CONVENTIONS = {
    "metric": "Euclidean, p^2 = 1",
    "measure": "exp(ep EulerGamma) d^dk/pi^(d/2) per loop",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "text", metavar="INTEGRAND", help='such as "(k1)^-2 * (k1+p)^-4 * k1.p"; all names but p are loop momenta'
    )
    parser.add_argument("--order", type=whole_number, default=0, metavar="K", help="through ep^K; default: 0")
    parser.add_argument("--exact", action="store_true", help="in gamma functions, not expanded in ep")
    parser.add_argument("--dimension", type=whole_number, default=4, metavar="D", help="d = D - 2 ep; default: 4")


def run(options: argparse.Namespace) -> int:
    from feyngraph.formats.document import value_document
    from feynrules.integrals.propagators.command import integral

    value = integral(options.text, order=options.order, exact=options.exact, dimension=options.dimension)
    stated = {"dimension": f"d = {options.dimension} - 2 ep"} | _CONVENTIONS
    stated |= {"order": "exact in ep" if options.exact else f"through ep^{options.order}"}
    show(value_document("integral", lambda: value, stated), options)
    return Status.OK
