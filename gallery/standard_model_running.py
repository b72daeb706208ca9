"""The Standard Model up to the Planck scale

The two-loop beta functions of `sm-flavour` come from the diagrams, and `run` integrates them. The values at the top
mass are rounded ones, with Yukawa couplings for the third generation. The quartic coupling turns negative on the way,
at a scale that depends strongly on the top's Yukawa coupling: the band is for a change of that by 0.005.
"""

# slow

from matplotlib.figure import Figure

from feyngraph import renormalize, run

TOP_MASS, PLANCK_SCALE = 173.1, 1.22e19  # GeV
start = {"gY": 0.358, "g2": 0.648, "g3": 1.167, "lam": 0.126, "Yu_33": 0.937, "Yd_33": 0.0155, "Ye_33": 0.01}

equations = renormalize("sm-flavour", 2, gauge="feynman")
flows = [
    run(equations, at=start | {"Yu_33": top}, scale=TOP_MASS, to=PLANCK_SCALE, points=200)
    for top in (0.932, 0.937, 0.942)
]
for flow in flows:
    print(f"Yu_33 = {flow.values['Yu'][0, 2, 2].real}: lam changes sign at {flow.sign_changes[0].scale:.1e} GeV")

lighter, central, heavier = flows
figure = Figure((9, 3.6), layout="constrained")
couplings, quartic = figure.subplots(1, 2)
central.plot(couplings, "gY,g2,g3,Yu_33,lam")
central.plot(quartic, "lam")
quartic.fill_between(central.scales, lighter.values["lam"], heavier.values["lam"], alpha=0.25)
for axes in (couplings, quartic):
    axes.set_xlabel(r"$\mu$ / GeV")
figure.savefig("pictures/standard_model_running.png", dpi=120)
