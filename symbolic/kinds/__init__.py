"""The kinds of model, one folder each. Nothing outside this package names one."""

from pathlib import Path

from ..errors import InputError
from ..inputs.spellings import choice

# The commented file that `symbolic new` writes for each kind, and the command to run next.
STARTERS = {
    "graph": ("graph/starter.toml", "optimize"),
    "minor-failures": ("minor_failures/starter.toml", "optimize"),
    **{
        f"{name}-replacement": (f"policies/{name}-replacement.toml", "optimize")
        for name in ("age", "block", "periodic")
    },
    **{name: (f"chains/{name}.toml", "evaluate") for name in ("ctmc", "dtmc", "semi-markov")},
}


def starter(kind: str | None, minor_failures: bool) -> tuple[Path, str]:
    """Finding it imports no kind."""
    name = choice(
        "kind", (kind or ("minor-failures" if minor_failures else "graph")).replace("_", "-"), STARTERS
    )
    if minor_failures and name != "minor-failures":
        raise InputError("give --kind or --minor-failures, not both")
    return Path(__file__).parent / STARTERS[name][0], STARTERS[name][1]
