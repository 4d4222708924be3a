"""Turn keyword arguments and a profile file into `ReadOptions`."""

import dataclasses
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from jointlab.errors import UsageError
from jointlab.reading import ReadOptions, load_profile


def read_options(options: Mapping[str, Any]) -> ReadOptions:
    """From keyword arguments, where a column may be a number or a list as well as text."""
    known = [option.name for option in dataclasses.fields(ReadOptions)]
    if unknown := [name for name in options if name not in known]:
        raise UsageError(f'There is no option "{unknown[0]}".', f"The reading options are {', '.join(known)}.")
    given = {name: value for name, value in options.items() if value is not None}
    return ReadOptions(
        **{k: ",".join(map(str, v)) if isinstance(v, list | tuple) else str(v) for k, v in given.items()}
    )


def profile_options(profile: str | Path | None) -> ReadOptions:
    return ReadOptions() if profile is None else load_profile(profile)
