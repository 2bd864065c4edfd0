"""Species for tests: short ways to write one, and strategies that draw small ones."""

import dataclasses
from pathlib import Path

from hypothesis import assume
from hypothesis import strategies as st

import phytomer
from phytomer import Axis, Biomass, Expansion, Fruit, Leaf, Metamers, Species


def axis(*runs, **settings):
    return Axis(metamers=[Metamers(**run) for run in runs or [{}]], **settings)


def species(*axes, **settings):
    return Species(axis=axes, **settings)


def rauh(orders, buds=2, **settings):
    """Each axis bears a whorl of the next physiological age in every cycle."""
    return species(*(axis({"bears": own + 2, "buds": buds}) for own in range(orders)), axis(), **settings)


def stored(name):
    """A preset as it was released, with no scaffold, dead wood or roots."""
    data = Path(__file__).parents[1] / "data"
    return phytomer.load_species(next(data.glob(f"**/species/{name}.toml")))


def with_axes(kind, **settings):
    return dataclasses.replace(kind, axis=[dataclasses.replace(each, **settings) for each in kind.axis])


def _optional(low, high):
    return st.none() | st.integers(low, high)


@st.composite
def _runs(draw, own, ages, chances, windowed):
    bears = draw(st.integers(own, ages) | st.none())
    first = draw(st.integers(1, 3)) if windowed else 1
    return Metamers(
        count=draw(st.integers(1, 2)),
        bears=bears,
        buds=draw(st.integers(1, 2)) if bears else None,
        delay=draw(st.integers(1 if bears == own else 0, 2)),
        leaves=draw(st.integers(0, 2)),
        fruits=draw(st.integers(0, 1)),
        first_unit=first,
        last_unit=draw(_optional(first, 4)) if windowed else None,
        first_age=draw(st.sampled_from([1, 1, 3])),
        last_age=draw(_optional(3, 6)),
        branching=draw(chances),
        chance=draw(chances),
    )


@st.composite
def _axes(draw, own, ages, random, gravity):
    chances = st.sampled_from([1.0, 0.9, 0.6] if random else [1.0])
    spreads = st.sampled_from([0.0, 0.4] if random else [0.0])
    forces = st.sampled_from([0.0, 0.7] if gravity else [0.0])
    units = draw(_optional(1, 4))
    return Axis(
        metamers=[draw(_runs(own, ages, chances, place > 0)) for place in range(draw(st.integers(1, 2)))],
        units=units,
        becomes=draw(_optional(own + 1, ages)) if units and own < ages else None,
        relays=draw(st.integers(0, 2)),
        reiterations=draw(_optional(0, 2)),
        lifespan=draw(_optional(1, 6)),
        survival=draw(chances),
        growth=draw(chances),
        forking=draw(chances),
        stub=draw(st.sampled_from([0.0, 0.1])),
        straightening=3 * draw(st.booleans()) * gravity,
        acrotony=draw(spreads),
        lifespan_spread=draw(spreads),
        leafy_cycles=draw(_optional(1, 4)),
        length_spread=draw(spreads),
        angle_spread=20 * draw(spreads),
        crookedness=20 * draw(spreads),
        length=draw(st.sampled_from([0.1, 0.23])),
        angle=draw(st.sampled_from([37.0, 80.0])),
        phyllotaxy=draw(st.sampled_from([137.5, 180.0, 90.0])),
        zigzag=draw(st.sampled_from([0.0, 7.0])),
        drift=draw(st.sampled_from([0.0, 0.2])),
        ring_share=draw(st.sampled_from([1.0, 0.5])),
        inclination=draw(st.sampled_from([20.0, 150.0])),
        tropism=2 * draw(forces),
        bending=30 * draw(forces),
        flattening=draw(forces),
    )


@st.composite
def small_plants(draw, random=False, gravity=False, sizes=("direct", "source-sink")):
    """A species, and an age at which it has a few thousand organs at most."""
    ages, expansions = draw(st.integers(1, 3)), st.builds(Expansion, st.integers(1, 3))
    kind = Species(
        axis=[draw(_axes(own, ages, random, gravity)) for own in range(1, ages + 1)],
        ground=gravity and draw(st.booleans()),
        sizes=draw(st.sampled_from(sizes)),
        leaf=Leaf(lifespan=draw(_optional(1, 3)), facing=0.5 * gravity, scattered=draw(st.booleans())),
        fruit=Fruit(lifespan=draw(_optional(1, 3)), from_age=draw(st.integers(1, 4))),
        biomass=Biomass(
            production=draw(st.sampled_from(["hydraulic", "canopy"])),
            seed_retention=draw(st.sampled_from([0.0, 0.5])),
            pressler=draw(st.sampled_from([0.0, 0.6, 1.0])),
            working_cycles=draw(_optional(1, 2)),
            leaf_expansion=draw(expansions),
            internode_expansion=draw(expansions),
            fruit_expansion=draw(expansions),
        ),
    )
    age = draw(st.sampled_from([7, 6, 5, 4, 2, 1]))
    assume(phytomer.count(kind, age).internodes < 4000)
    return kind, age
