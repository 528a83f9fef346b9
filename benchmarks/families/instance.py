"""What a family gives for one size."""

# The model's files by name, and the text of a .kmtl file with the agents and properties.
Instance = tuple[dict[str, str], str]


def specs(**named: str) -> str:
    return "".join(f"KMTLSPEC NAME {name} := {text};\n" for name, text in named.items())
