"""The boxes of muon decay

Where a model has several particles with one kind of line, a sheet names them all. These are the boxes without a
Goldstone or Higgs boson.
"""

from feyngraph import diagrams

boxes = diagrams("electroweak", ["mu", "nu_mu~", "e~", "nu_e"], 1)
scalars = {"G0", "G+", "H"}
boxes = boxes.filter(lambda diagram: scalars.isdisjoint(edge.particle for edge in diagram.edges))
boxes.draw("pictures/electroweak.svg", columns=5)
