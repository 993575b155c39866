"""What the header of a stress column says: whether it is a temperature, and on which scale."""

import re

_SCALES = {
    "celsius": ("c", "celsius|centigrade"),
    "fahrenheit": ("f", "fahrenheit"),
    "kelvin": ("k", "kelvins?"),
}
_TEMPERATURE = r"\w*temperatur\w*|(oven|test|case|amb|ambient)?temp|tmp|температура"
_OTHER_STRESSES = (
    r"(kilo)?volts?|voltage|spannung|tension|tensao|voltaje|напряжение|humid(ity)?|load|pressure|current|force|strain|"
    r"amplitude|speed|vibration|dose|torque|power|[km]?v|v[ad]c|rh|[kmg]pa|[pk]si|bar|kn|rpm|k?hz|grms|amps?|ma"
)


def _words(header: str) -> list[str]:
    """Also split where a capital follows a small letter, as in "ovenTempK", except in a unit such as "kV"."""
    signed = header.replace("℃", "°C").replace("℉", "°F").replace("º", "°").replace("˚", "°").replace("°", " deg ")
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", signed).lower())


def _has(header: str, pattern: str) -> bool:
    return any(re.fullmatch(pattern, word) for word in _words(header))


def names_another_stress(header: str) -> bool:
    """Such as a voltage or a load."""
    return _has(header, _OTHER_STRESSES) and not _has(header, _TEMPERATURE)


def temperature_scale(header: str) -> str | None:
    """The one scale that the header names, as "Temperature (K)", "TempK", "degF" and "°C" do."""
    words = " ".join(_words(header))
    named = [
        scale
        for scale, (letter, name) in _SCALES.items()
        if re.search(rf"\b({name}|(deg|degrees?|{_TEMPERATURE}) ?(in )?{letter})\b", words)
    ]
    if not named and not names_another_stress(header):  # a bare letter is weaker evidence: "T (K)", but not "Oven C"
        bare = re.search(r"[(\[]\s*([cfk])\s*[)\]]|^t?[\s_/,]*([cfk])$", header.strip().lower())
        letter = (bare[1] or bare[2]) if bare else words[-2:].strip() if _has(header, _TEMPERATURE) else ""
        named = [scale for scale, (own, _) in _SCALES.items() if own == letter]
    return named[0] if len(named) == 1 else None


def names_a_temperature(header: str) -> bool:
    return _has(header, _TEMPERATURE) or temperature_scale(header) is not None
