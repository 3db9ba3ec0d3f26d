"""SPICE's text: numbers with suffixes, and diode model cards."""

import re

from components.diode import Diode
from components.errors import ComponentError

_SUFFIXES = {
    "meg": 1e6, "mil": 25.4e-6, "t": 1e12, "g": 1e9, "k": 1e3,
    "m": 1e-3, "u": 1e-6, "µ": 1e-6, "n": 1e-9, "p": 1e-12, "f": 1e-15,
}  # fmt: skip
_NUMBER = re.compile(r"([+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)(meg|mil|[tgkmuµnpf])?[a-z]*")


def parse_number(text: str) -> float:
    match = _NUMBER.fullmatch(text.lower())
    if not match:
        raise ComponentError(f"'{text}' is not a SPICE number; write it like 4.5e-20 or .27n")
    return float(match[1]) * _SUFFIXES.get(match[2], 1.0)


def parse_diode(card: str) -> Diode:
    """The diode of one `.model NAME D(…)` card."""
    if not re.match(r"\s*\.model\s+\S+\s+d\b", card, re.IGNORECASE):
        raise ComponentError(
            "expected a diode model such as '.model LED D(IS=1e-11 N=4.5 RS=0.25)'"
        )
    keys = dict(re.findall(r"(\w+)\s*=\s*([^\s(),]+)", card.lower()))
    defaults = {"is": "1e-14", "n": "1", "rs": "0", "eg": "1.11", "xti": "3", "tnom": "27"}
    diode = Diode(*(parse_number(keys.get(key, value)) for key, value in defaults.items()))
    if diode.saturation_A <= 0 or diode.emission <= 0 or diode.series_ohm < 0:
        raise ComponentError("the diode's IS and N must be positive, and RS not negative")
    return diode


def model_card(name: str, diode: Diode) -> str:
    return (
        f".model {name} D(IS={diode.saturation_A} N={diode.emission} RS={diode.series_ohm} "
        f"EG={diode.bandgap_eV} XTI={diode.saturation_exponent} TNOM={diode.nominal_C})"
    )
