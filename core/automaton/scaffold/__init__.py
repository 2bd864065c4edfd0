"""The scaffold: a tree's trunk and unique limbs, grown in place with a cheap sense of light and room.

Every few cycles the limbs are lit through a coarse grid, in which each shared shoot counts for the leaf area that its
kind is expected to have. Limbs then turn to the light and away from one another, starve, break and sprout. Only when
that past is settled does an engine grow the shared shoots on it. So the cost follows the limbs, and not the twigs.
"""
