"""The labels and sets of an Abaqus deck, kept apart by instance."""

from collections import Counter

import numpy as np

from fem.mesh.readers.abaqus_assembly import Instance
from fem.mesh.readers.abaqus_syntax import Block, fields
from fem.mesh.readers.text import SourceLine
from platemodel.arrays import Indices

# Each instance numbers from 1, so each gets a range of labels this long.
LABEL_RANGE = 10**10
_LONGEST_GENERATED = 10**7


class Sets:
    """The node sets and element sets of a deck.

    `kind` is NSET or ELSET. A set of an instance has the full name `Instance.Set`. Letter case is ignored.
    """

    def __init__(self, instances: list[Instance]) -> None:
        self._instances = {instance.name.casefold(): instance for instance in instances}
        self._offsets = {instance: index * LABEL_RANGE for index, instance in enumerate(instances)}
        *parts, assembly = instances
        if len(parts) == 1 and not any(block.keyword in ("NODE", "ELEMENT") for block in assembly.blocks):
            # The assembly's labels can only mean those of the one part.
            self._offsets[assembly] = self._offsets[parts[0]]
        self._members: dict[tuple[str, str], Indices] = {}
        self._spellings: dict[str, str] = {}
        self._short_names: dict[str, str] = {}

    def label(self, entry: str, instance: Instance, line: SourceLine) -> int:
        """Return the deck-wide label of a node or element that is written as `7` or as `Instance.7`."""
        prefix, _, number = entry.rpartition(".")
        if prefix and number.isdigit():
            instance, entry = self._instance(prefix, line), number
        return self._offsets[instance] + line.integer(entry)

    def _instance(self, name: str, line: SourceLine) -> Instance:
        # The assembly's name may stand in front.
        for key in (name.casefold(), name.casefold().partition(".")[2]):
            if key and key in self._instances:
                return self._instances[key]
        raise line.error(f"there is no instance named {name!r}")

    def add(self, kind: str, name: str, instance: Instance, members: Indices) -> None:
        full = instance.qualified(name)
        key = full.casefold()
        self._spellings.setdefault(key, full)
        self._short_names.setdefault(key, name)
        self._members[kind, key] = np.union1d(self._members.get((kind, key), members), members)

    def find(self, kind: str, name: str, instance: Instance) -> Indices | None:
        keys = [instance.qualified(name).casefold(), name.casefold()]
        if name.count(".") > 1:
            keys.append(name.casefold().partition(".")[2])
        return next((self._members[kind, key] for key in keys if (kind, key) in self._members), None)

    def listed(self, kind: str, block: Block, instance: Instance) -> Indices:
        """Return the members that a *NSET or *ELSET block lists, as labels, ranges or other sets of this kind."""
        if "INSTANCE" in block.parameters:
            instance = self._instance(block.parameters["INSTANCE"], block.line)
        labels, parts = [], []
        for line in block.data:
            entries = [entry for entry in fields(line) if entry]
            if "GENERATE" in block.parameters:
                parts.append(self._generated(entries, instance, line))
                continue
            for entry in entries:
                if not entry.isdigit() and (other := self.find(kind, entry, instance)) is not None:
                    parts.append(other)
                elif entry.rpartition(".")[2].isdigit():
                    labels.append(self.label(entry, instance, line))
                else:
                    name = block.required(block.keyword)
                    raise line.error(f"the set {name!r} lists {entry[:80]!r}, which is no {kind} defined before it")
        return np.concatenate([np.array(labels, dtype=np.intp), *parts])

    def _generated(self, entries: list[str], instance: Instance, line: SourceLine) -> Indices:
        if len(entries) not in (2, 3):
            raise line.error("GENERATE takes the first label, the last, and perhaps a step")
        first, last = (self.label(entry, instance, line) for entry in entries[:2])
        step = max(line.integer(entries[2]), 1) if len(entries) == 3 else 1
        if not 0 <= last - first <= _LONGEST_GENERATED * step:
            raise line.error(f"the generated set from {entries[0]} to {entries[1]} runs backwards or is too long")
        return np.arange(first, last + 1, step)

    def plain_names(self) -> dict[str, str]:
        """Map each casefolded full name to the name without its instance, unless another set has that name too."""
        uses = Counter(name.casefold() for name in self._short_names.values())
        return {
            key: name if uses[name.casefold()] == 1 else self._spellings[key] for key, name in self._short_names.items()
        }

    def by_name(self, kind: str) -> dict[str, Indices]:
        """Return the members of every set, under both its full name and its plain one."""
        plain = self.plain_names()
        sets = {key: members for (other, key), members in self._members.items() if other == kind}
        return {name: members for key, members in sets.items() for name in (plain[key], self._spellings[key])}

    def undefined(self, kind: str, labels: Indices) -> dict[str, str]:
        """Return a warning for each set with members that are not among these labels."""
        return {
            name.casefold(): f"the set {name!r} lists number {missing[0] % LABEL_RANGE}, which the file does not define"
            for name, members in self.by_name(kind).items()
            if len(missing := members[~np.isin(members, labels)])
        }

    def clashes(self) -> dict[str, str]:
        """Return a warning for each set of the assembly that hides a different set of an instance."""
        warnings = {}
        for (kind, key), members in self._members.items():
            short = self._short_names[key].casefold()
            if not np.array_equal(self._members.get((kind, short), members), members):
                warnings[short] = (
                    f"{self._spellings[short]!r} is taken as the assembly's set; the part has another of that name,"
                    f' which is "{self._spellings[key]}" here'
                )
        return warnings
