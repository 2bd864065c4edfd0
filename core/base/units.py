"""Units of length, and the ways in which files spell them."""

import re

METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001, "ft": 0.3048}
"""The length of each unit that a setting may name."""
US_SURVEY_FOOT = 1200 / 3937

_METRE = "(?:m|met(?:er|re|ro)s?|mtrs?)"
_FOOT = "(?:ft|foot|feet)"
_SPELLINGS = (
    ("metres", 1.0, f"{_METRE}|m(?:asl|amsl|agl)"),
    ("decimetres", 0.1, f"dm|deci{_METRE}"),
    ("centimetres", 0.01, f"cms?|centi{_METRE}"),
    ("millimetres", 0.001, f"mm|mill?i{_METRE}"),
    ("micrometres", 1e-6, f"[uµμ]m|microns?|micro{_METRE}"),
    ("kilometres", 1000.0, f"km|kilo{_METRE}"),
    ("feet", 0.3048, f"(?:international|intl?|i)?{_FOOT}(?:international|intl?)?"),
    ("US survey feet", US_SURVEY_FOOT, f"(?:us|ussurvey|survey|s){_FOOT}|{_FOOT}(?:us|ussurvey|survey)"),
    ("inches", 0.0254, "in|inch|inches"),
    ("yards", 0.9144, "yds?|yards?"),
)
_STATED = re.compile(
    r"(?i)\b(?:units?\s*(?:[:=]|are|is)?|coordinates\s+(?:are\s+)?in)\s*(?:in[ \t]+)?([^\W\d]+(?:[ _-][^\W\d]+)*)"
)


def metres_in(unit: str) -> float | None:
    """The length of a unit in any usual spelling, or None if it is no known one."""
    word = re.sub(r"[\W_]", "", unit.lower().replace("è", "e").replace("í", "i").replace("é", "e"))
    return next((metres for _, metres, pattern in _SPELLINGS if re.fullmatch(pattern, word)), None)


def stated_metres(remarks: str) -> float | None:
    """The length of the unit in a remark such as `units: mm`, or None if there is none."""
    for found in _STATED.finditer(remarks):
        words = found[1].split()
        if metres := next(filter(None, (metres_in("".join(words[:count])) for count in (3, 2, 1))), None):
            return metres
    return None


def unit_name(metres: float) -> str:
    """The name of the unit of some length, in the plural."""
    return next((name for name, own, _ in _SPELLINGS if abs(own / metres - 1) < 1e-7), f"units of {metres:.7g} m")
