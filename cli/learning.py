"""The commands that learn a species, and grow a measured tree on."""

from argparse import Namespace

from ..addon.export.checks import LEARNED_FORMATS, check_formats
from ..addon.export.other_outputs import saving_learned
from ..core.automaton.species_file import load_species
from ..core.base.atomic_files import spare
from ..core.learn.options import Learning, Onward
from ..core.mtg.options import Units
from .arguments import settings_from
from .console import Stopwatch
from .delivering import Made, Result, deliver


def learn(arguments: Namespace) -> Result:
    """With no output, only the figures are told."""
    asked, units, watch = settings_from(Learning, arguments), settings_from(Units, arguments), Stopwatch()
    check_formats(arguments.output, LEARNED_FORMATS, "what is learned")
    spare([*arguments.plants, asked.like], arguments.output)
    like = load_species(asked.like) if asked.like else None
    from ..core.io.measured_plants import reading_plant
    from ..core.learn.learned_species import learning

    plants = [watch.run("read", reading_plant(path, units)) for path in arguments.plants]
    made = watch.run("learn", learning(plants, asked, like))
    watch.run("write", saving_learned(made, arguments.output))
    return {**made.figures, "outputs": list(map(str, arguments.output)), "seconds": watch.seconds}


def grow_on(arguments: Namespace) -> Result:
    """Without a species, one is learned from the tree."""
    asked, units = settings_from(Onward, arguments), settings_from(Units, arguments)
    species = load_species(arguments.species) if arguments.species else None
    spare([arguments.plant], arguments.output)
    from ..core.io.measured_plants import reading_plant
    from ..core.learn.grow_on import growing_on

    def making(watch: Stopwatch) -> Made:
        plant = watch.run("read", reading_plant(arguments.plant, units))
        return watch.run("grow", growing_on(plant, species, asked)), {}, []

    return deliver(making, arguments)
