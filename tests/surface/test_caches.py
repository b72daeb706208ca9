"""A process that lives long keeps a bounded amount, and what it forgets changes no result."""

import functools
import inspect
import pkgutil
from importlib import import_module

import pytest

import feyngraph
import feynrules
from feynrules.groups import simple
from feynrules.integrals.ibp.shelf import Shelf


def namespaces():
    """Yield every module of both packages, and every class that one of them defines."""
    for package in (feyngraph, feynrules):
        yield package
        for found in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            if not found.name.endswith(".__main__"):
                yield from with_classes(import_module(found.name), found.name)


def with_classes(owner, module):
    yield owner
    for value in list(vars(owner).values()):
        if inspect.isclass(value) and value.__module__ == module:
            yield from with_classes(value, module)


def caches():
    """Yield the owner, the name and the functools cache, also from under a decorator such as staticmethod."""
    for owner in namespaces():
        for name, value in list(vars(owner).items()):
            function = value.fget if isinstance(value, property) else value
            while inspect.isroutine(function) and not hasattr(function, "cache_parameters"):
                function = getattr(function, "__wrapped__", None)
            if hasattr(function, "cache_parameters"):
                yield owner, name, function


def test_every_cache_of_a_module_or_class_is_bounded():
    sizes = {f"{cache.__module__}.{name}": cache.cache_parameters()["maxsize"] for _, name, cache in caches()}
    assert {"feynrules.model.slots.read", "feynrules.notation.core.scalars.ring_of"} <= sizes.keys()
    assert [name for name, size in sizes.items() if size is None] == []


NON_PLANAR = "(k)^-4 (l)^-2 (m)^-2 (k+p)^-2 (k-l+m+p)^-2 (m+p)^-2 (k-l)^-2 (l-m)^-2".replace(" ", " * ")
OPTIONS = {"jobs": 1, "cache": False}
CALCULATIONS = {
    "massless integral": lambda: feynrules.integral(NON_PLANAR),
    "exact integral": lambda: feynrules.integral("(k)^-4 * (l)^-2 * (k+p)^-2 * (l+p)^-2 * (k-l)^-2", exact=True),
    "general group": lambda: feynrules.colour("f(a,i,j) f(b,j,k) f(c,k,l) f(d,l,i) tr(a,b,c,d)"),
    "small group": lambda: feynrules.colour("d(a,b,e) d(c,d,e)", group="SU(3)"),
    "calculator": lambda: feynrules.calc(
        "laurent[g[k,q]/(g[k,k] g[k+p,k+p] g[k-q,k-q] g[q,q] g[q+p,q+p]), p]", "k, q, p"
    ),
    "propagators": lambda: feyngraph.evaluate("qcd", ["ghost", "ghost~"], loops=2, **OPTIONS),
    "vacuum integrals": lambda: feyngraph.poles("phi4", ["phi", "phi"], loops=3, **OPTIONS),
}


@pytest.mark.parametrize("name", CALCULATIONS)
def test_a_result_is_the_same_if_next_to_nothing_is_remembered(name, monkeypatch):
    expected = str(CALCULATIONS[name]())
    for owner, attribute, cache in caches():
        if inspect.ismodule(owner):
            monkeypatch.setattr(owner, attribute, functools.lru_cache(maxsize=1)(cache.__wrapped__))
    for owner in namespaces():
        for attribute, value in list(vars(owner).items()):
            if isinstance(value, Shelf):
                monkeypatch.setattr(owner, attribute, Shelf(value._make, limit=0))
    monkeypatch.setattr(simple, "MEMO", 0)
    monkeypatch.setattr(simple, "_solved", {})
    assert str(CALCULATIONS[name]()) == expected
