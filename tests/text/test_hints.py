"""A hint names what was meant, or says nothing."""

import re

import pytest

from feynrules import InputError, colour, integral
from feynrules.errors import suggestion
from feynrules.notation import calc


@pytest.mark.parametrize(
    ("typed", "known"),
    [("GA", "gam"), ("SUNT", "laurent"), ("positron", "photon"), ("muon", "gluon"), ("higgs", "ghost"), ("", "a")],
)
def test_another_word_is_not_suggested(typed, known):
    assert suggestion(typed, [known]) == f"; choose from {known}"


@pytest.mark.parametrize(
    ("typed", "known"),
    [("qaurk", "quark"), ("glue", "gluon"), ("qdc", "qcd"), ("Cf", "CF"), ("elec", "electron"), ("photn", "photon")],
)
def test_a_slip_is_corrected(typed, known):
    assert suggestion(typed, ["other", known]) == f"; did you mean {known!r}?"


@pytest.mark.parametrize(
    ("command", "text", "name", "ours"),
    [
        (calc, "GA[mu].GA[nu]", "GA", "mu.nu"),
        (calc, "TR[GSD[p]]", "GSD", "--momenta"),
        (calc, "GS(p)", "GS", "--momenta"),
        (calc, "FV[p,mu]", "FV", "g[p,mu]"),
        (calc, r"MT[\[Mu], \[Nu]]", "MT", "g[mu,nu]"),
        (calc, "SPD[p,q] // Contract", "SPD", "g[p,q]"),
        (calc, "LC[a,b,c,d]", "LC", "e[mu,nu,p,q]"),
        (calc, "SpinorUBar[p,m].mu", "SpinorUBar", "(1|mu.L|2)"),
        (calc, "SUNT[a]", "SUNT", "`feyngraph colour`; write T(a,i,j)"),
        (colour, "SUNF[a,b,c]^2", "SUNF", "f(a,b,c)"),
        (colour, "SUNTrace[SUNT[a,a]]", "SUNTrace", "tr(a,b,c)"),
        (colour, "SUNN^2 - 1", "SUNN", "SU(N)"),
        (colour, "GA[mu]", "GA", "`feyngraph calc`"),
        (integral, "FAD[k, k+p]", "FAD", "1/(k^2 (k+p)^2)"),
        (integral, "SPD[k,p]/k^2", "SPD", "k.p"),
    ],
)
def test_a_name_of_feyncalc_is_translated(command, text, name, ours):
    with pytest.raises(InputError, match=f"'{name}' is a name of FeynCalc.*{re.escape(ours)}"):
        command(text)


def test_such_a_name_may_still_be_an_index_or_a_momentum():
    assert colour("f(SD,b,c)^2") == colour("f(a,b,c)^2")
    assert integral("1/(SP^2 (SP+p)^2)") == integral("1/(k^2 (k+p)^2)")
    assert calc("GS.GS", "GS") == calc("g[GS,GS]", "GS")
