"""Hiding the labels of a grown plant, and scoring those that are found for it."""

import dataclasses
import itertools

import numpy as np

import phytomer
from phytomer.core.base.progress import finish
from phytomer.core.learn.ages import finding_ages
from phytomer.core.learn.branches import Branches
from phytomer.core.learn.growth_units import cut
from phytomer.core.learn.spacing import estimated_age
from phytomer.core.learn.wood import wood_of


def hidden(plant, *columns):
    flat = phytomer.expand(plant)
    wood = flat.internodes._replace(**dict.fromkeys(columns, 0 * flat.internodes.order))
    return dataclasses.replace(flat, internodes=wood, recipe={})


def share_right(plant, found):
    """Of its true growth units, each by its first internode, with true and found ages matched one to one."""
    wood = phytomer.expand(plant).internodes
    firsts = ~wood.succeeds | (wood.birth_cycle != wood.birth_cycle[wood.parent])
    true = np.unique(wood.physiological_age[firsts], return_inverse=True)[1]
    table = np.zeros((size := max(true.max(), found.max()) + 1, size))
    np.add.at(table, (true, found[firsts]), 1)
    return table[np.arange(size), np.array(list(itertools.permutations(range(size))))].sum(axis=1).max() / len(true)


def ages_found(flat):
    """For each internode, as learning finds them."""
    wood = wood_of(flat)
    branches = Branches(wood.internodes, is_recorded := wood.unit is not None)
    cutting = cut(wood, branches, estimated_age(branches)[0])
    found = np.zeros(len(flat.internodes.parent), int)
    found[wood.source] = finish(finding_ages(cutting.units, is_recorded, None)).likeliest[cutting.of]
    return found
