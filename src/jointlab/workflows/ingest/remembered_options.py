"""The options that stored logs were read with, so that running a folder again does not need them again."""

import hashlib
from collections import defaultdict

from jointlab.context import Context
from jointlab.errors import InputError
from jointlab.reading import ReadOptions
from jointlab.reading.sources import Source
from jointlab.store import curves


class RememberedOptions:
    def __init__(self, context: Context) -> None:
        self._by_file: dict[tuple[str, str], dict[str, set[ReadOptions]]] = defaultdict(lambda: defaultdict(set))
        if context.store.exists():
            with context.store.reading() as tx:
                for campaign, name, sha256, options in curves.read_with_options(tx):
                    self._by_file[campaign, name][sha256].add(ReadOptions(**options))

    def completing(self, given: ReadOptions, source: Source, campaign: str) -> ReadOptions:
        """The options that these very bytes are stored with, unless `given` says something else."""
        if not (by_hash := self._by_file.get((campaign, source.name))):
            return given
        try:
            stored = by_hash.get(hashlib.sha256(source.read()).hexdigest(), set())
        except InputError:  # the reading itself will say so
            return given
        fitting = [options for options in stored if given.over(options) == options]
        return fitting[0] if len(fitting) == 1 and given not in stored else given
