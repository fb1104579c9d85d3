"""Saving the paths of a nonlinear analysis as it goes, and taking them up again.

An analysis traces a fixed sequence of paths: one for each level of refinement and sign of the imperfection. A resumed
one goes through the same sequence, but reads each path as far as it had come. All else is worked out afresh.

The plastic state is not stored. It is a function of the displacements that led to it, so it is rebuilt from those, on
however many ranks there are now. The file holds whole vectors, which the first rank gathers one at a time.
"""

import hashlib
import json
import time
from collections import deque
from copy import copy
from dataclasses import replace
from pathlib import Path as FileName
from typing import Any

import numpy as np

from platemodel.arrays import Array
from platemodel.errors import CaseError
from platemodel.response import Structure
from stiffplate.analyses.checkpoints.encoding import Encoding, Part
from stiffplate.analyses.checkpoints.migration import migrated
from stiffplate.analyses.checkpoints.traced_history import TracingStructure
from stiffplate.analyses.model import Model
from stiffplate.analyses.path.local import LocalSystem
from stiffplate.analyses.path.record import Bookmark, Path
from stiffplate.io.atomic import FilePath
from stiffplate.io.checkpoint_file import Reader, Writer, ensure_fresh_start, set_aside
from stiffplate.linalg.backend import Backend
from stiffplate.linalg.distribution import Replicated

# The least seconds between two writes, and the most of the run's time that writing may take.
_INTERVAL, _OVERHEAD = 1.0, 0.05


class Checkpoints:
    """The checkpoint file of one analysis. `signature` holds every value that its paths depend on.

    Every method is collective.
    """

    def __init__(self, file: FilePath, resume: bool, signature: dict[str, Any], backend: Backend) -> None:
        self._file, self._backend = FileName(file), backend
        if not resume:
            ensure_fresh_start(self._file)
        self._reader = Reader(self._file, signature) if resume and self._file.exists() else None
        self._writer = Writer(self._file, signature) if backend.partition.rank == 0 else None
        progress = self._reader.progress if self._reader else None
        if backend.allreduce_max(backend.broadcast(progress) != progress):
            raise CaseError(str(file), "not all ranks can see this checkpoint; put it on a shared file system")
        self._paths: list[dict[str, Any]] = []
        self._encoding = Encoding(backend.distribution)
        self._noted: Bookmark | None = None
        self._unsaved = False
        self._due = time.monotonic() + _INTERVAL
        self.warnings: list[str] = []
        if self._writer and not resume and (aside := set_aside(self._file)):
            self.warnings.append(f"an earlier run's checkpoint was not resumed, and is now {aside}")

    @property
    def _next(self) -> dict[str, Any] | None:
        """The next path, if the file has it."""
        paths = self._reader.paths[len(self._paths) :] if self._reader else []
        return paths[0] if paths else None

    @property
    def resumes_whole(self) -> bool:
        """Whether the next path is in the file, and was not traced on a symmetric part."""
        return self._next is not None and not self._next.get("symmetric")

    def discard(self) -> None:
        """Forget the current path, which is to begin again."""
        self._noted = self._reader = None
        self._paths.pop()

    def begin(
        self, structure: Structure, model: Model, local: LocalSystem, landmarks: Array
    ) -> tuple[Structure, Bookmark | None]:
        """Turn to the next path. Returns the structure to trace it with, and how far it had come."""
        self._encode_noted()
        stored_size = (self._next or {}).get("symmetric", 0)
        self._encoding = Encoding(local.distribution, model.system.size, local.part_size, stored_size)
        structure = TracingStructure(structure, model.settings.plastic)
        start = self._stored(structure, model, local, landmarks)
        mesh = {"unknowns": model.system.size, "landmarks": Part(landmarks, Replicated())}
        self._paths.append({**mesh, "symmetric": local.part_size, "bookmark": None})
        self._noted = None if start is None else _snapshot(start)
        return structure, start

    def _stored(self, structure: Structure, model: Model, local: LocalSystem, landmarks: Array) -> Bookmark | None:
        reader, stored = self._reader, self._next
        if reader is None or stored is None:
            return None
        theirs = reader.array(stored["landmarks"]["array"])
        alike = stored["unknowns"] == model.system.size and theirs.shape == landmarks.shape
        alike = alike and not np.any(np.abs(theirs - landmarks) > 1e-5 * np.abs(landmarks).max(axis=0))
        alike = alike and local.part_size in (0, stored.get("symmetric"))
        if not alike and not reader.is_earlier:
            raise CaseError(
                str(self._file),
                "it was made with another mesh or imperfection, as another gmsh or a repeated buckling mode can cause;"
                " resume with the same installation and number of ranks, or start again",
            )
        if stored["bookmark"] is None:
            return None
        if not reader.is_earlier:
            return self._encoding.decode(stored["bookmark"], reader.array, structure)
        if alike and (bookmark := migrated(stored["bookmark"], reader.array, self._encoding, structure, model, local)):
            return bookmark
        self.warnings.append(
            f"an earlier version of stiffplate wrote {self._file}, with another mesh or model than this one has for"
            f" {model.system.size:,} unknowns; the analysis was repeated from there"
        )
        self._reader = None
        return None

    def note(self, bookmark: Bookmark) -> None:
        """Keep this place on the current path, and write it if that is due."""
        self._noted, self._unsaved = _snapshot(bookmark), True
        self._reader = None  # The file is about to change, and has nothing beyond a path that it had not finished.
        if self._backend.allreduce_max(time.monotonic() >= self._due):
            self.write()

    def _encode_noted(self) -> None:
        if self._noted is not None:
            self._paths[-1]["bookmark"] = self._encoding.encode(self._noted)
        self._noted = None

    def write(self) -> None:
        """Write the last place noted. A failure must not cost the analysis, so it is only a warning."""
        if not self._unsaved:
            return
        start, writer = time.monotonic(), self._writer
        self._encode_noted()
        names = self._names()
        parts = {name: part for part, name in names.items()}
        held = self._backend.broadcast(writer and writer.held(parts))
        arrays = ((name, part.gathered()) for name, part in parts.items() if name not in held)
        try:
            if writer:
                writer.write(json.dumps(self._paths, default=lambda part: {"array": names[part]}), arrays)
        except OSError as error:
            self.warnings.append(f"the checkpoint {self._file} could not be written: {error.strerror}")
        else:
            self._unsaved = False
        deque(arrays, maxlen=0)  # Every rank takes part in every gather, even if the first cannot write.
        self._unsaved = self._backend.broadcast(self._unsaved)
        self._due = time.monotonic() + max(_INTERVAL, (time.monotonic() - start) / _OVERHEAD)

    def _names(self) -> dict[Part, str]:
        """By content, since a displacement is both a point of the path and a step of the plastic history."""
        parts: list[Part] = []
        json.dumps(self._paths, default=parts.append)
        words = np.frombuffer(b"".join(part.digest for part in parts), np.uint32).reshape(len(parts), -1)
        by_part = self._backend.allgather(words.astype(float)).swapaxes(0, 1)
        return {
            part: hashlib.sha256(every.tobytes()).hexdigest()[:32] for part, every in zip(parts, by_part, strict=True)
        }


def _snapshot(bookmark: Bookmark) -> Bookmark:
    """The path goes on growing, and its last points may yet be marked as events."""
    path = Path(**{name: copy(value) for name, value in vars(bookmark.path).items()})
    path.points[-2:] = map(copy, path.points[-2:])
    return replace(bookmark, path=path)
