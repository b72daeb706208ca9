"""Processes

What stands before the arrow comes from the left, and no position is given by hand. Identical particles keep their order
from top to bottom, so their permutations cross. Goldstone and Higgs bosons are left out of the inner lines, and of
the quarks in a loop all but the top.
"""

from feyngraph import diagrams, draw


def process(legs, loops=0, without=""):
    """Return the electroweak diagrams that have none of these particles on an inner line."""
    unwanted = {"G0", "G+", "H", *without.split()}
    found = diagrams("electroweak", legs, loops, connected=loops == 0)
    return found.filter(lambda one: unwanted.isdisjoint(edge.particle for edge in one.edges[len(one.legs) :]))


def sheet(name, shown, **options):
    draw(shown, f"pictures/process_{name}.svg", captions=False, **options)


sheet("muon_decay", process("mu to nu_mu e nu_e~"))
sheet("top_decay", process("t to b W+"))
sheet("gluon_fusion", process("gluon gluon to H", 1, without="u d s c b"))
sheet("bhabha", process("e e~ to e e~", without="Z"), labels=["auto", "momenta"])
sheet("compton", process("e photon to e photon"))
sheet("three_jets", process("e e~ to u u~ gluon", without="Z"))
sheet("four_fermions", process("e e~ to mu nu_mu~ u d~"), columns=4)

three_gluons = diagrams("qcd", "quark quark~ to gluon gluon gluon", 0, connected=True)
sheet("three_gluons", three_gluons, columns=4)

sheet("photon_penguins", process("b to s photon", 1, without="u c"))
sheet("gluon_penguin", process("b to s gluon", 1, without="u c"))
sheet("kaon_mixing", process("d s~ to s d~", 1, without="u c"))

# One of the 24 orders in which the photons can leave, with mathematics and colour.
radiation = diagrams("qed", "electron to electron photon photon photon photon", 0, connected=True)[4]
photons = {leg: rf"$\gamma(k_{leg - 1})$" for leg in range(2, 6)}
sheet("four_photons", radiation, title=True, text=photons, math=True, colour={"photon": "royalblue"})
