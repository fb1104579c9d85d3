"""The command line with a mishap: `RANK:CALL:WHAT` strikes that rank at that evaluation of the internal force."""

import os
import signal
import sys
from itertools import count

from fem.assembly.compiled.structure import CompiledStructure
from platemodel.errors import CaseError
from stiffplate.analyses.checkpoints import store
from stiffplate.cli import main
from stiffplate.parallel import collective
from stiffplate.parallel.ranks import launched

rank, call, what = sys.argv[1].split(":")
calls, respond = count(1), CompiledStructure.respond


def mishap(self, displacement, history):
    if next(calls) == int(call) and launched()[0] == int(rank):
        if what.startswith("SIG"):
            os.kill(os.getpid(), getattr(signal, what))
        else:
            raise CaseError("plate.t", "planted fault") if what == "input" else ZeroDivisionError("planted fault")
    return respond(self, displacement, history)


CompiledStructure.respond, collective._GRACE = mishap, 0.2
if what == "SIGKILL":  # which leaves no time to write, and these runs are over before a write is due
    store._INTERVAL, store._OVERHEAD = 0.0, float("inf")
sys.exit(main([word.replace("{rank}", str(launched()[0])) for word in sys.argv[2:]]))
