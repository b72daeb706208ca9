"""The 20 three-loop photon self-energies

Only the last cannot be drawn without a crossing.
"""

from feyngraph import diagrams

diagrams("qed", ["photon", "photon"], 3).draw("pictures/photon_three_loops.svg", columns=5)
