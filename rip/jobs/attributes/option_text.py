"""Splits a CUPS options string into names and values."""


def parse_options(text: str, first_counts: bool = False) -> dict[str, str]:
    """Names are lowered. Of a repeated name, the last value counts, as in CUPS."""
    options: dict[str, str] = {}
    text = text.strip()
    for word in _words(text[1:-1] if text[:1] + text[-1:] == "{}" else text):
        name, has_value, value = word.partition("=")
        name = name.lower()
        if not has_value:
            name, value = (name[2:], "false") if name.startswith("no") else (name, "true")
        options[name] = options.get(name, value) if first_counts else value
    return options


def _words(text: str) -> list[str]:
    """Quotes and backslashes are taken out, except within braces, which are parsed again."""
    words, quote, depth, characters = [""], "", 0, iter(text)
    for character in characters:
        if character == "\\":
            words[-1] += "\\" * bool(depth) + next(characters, "")
        elif character == quote or (character in "'\"" and not quote):
            quote = "" if quote else character
            words[-1] += character * bool(depth)
        elif character.isspace() and not quote and not depth:
            words.append("")
        else:
            depth = depth if quote else max(0, depth + (character == "{") - (character == "}"))
            words[-1] += character
    return [word for word in words if word]
