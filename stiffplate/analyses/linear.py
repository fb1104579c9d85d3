"""Linear elastic analysis (LA)."""

from platemodel.system import Increment
from stiffplate.analyses.model import Model
from stiffplate.analyses.outcome import Findings, Outcome


def linear_analysis(model: Model) -> Outcome:
    recovery = model.system.recovery()
    recovery.require_probes()
    force = model.force("load") + model.force("dead_load") + model.relaxing_force()
    displacement = model.solve(force[:, None])[:, 0]
    (probes,) = recovery.probes([Increment(displacement)])
    quantities, scales = recovery.monitored(displacement, probes)
    w_max = float(quantities[0])

    def findings() -> Findings:
        statics, notices = model.statics(displacement, 1.0)
        return Findings(
            statics=statics,
            load_factor=1.0,
            w_max=w_max,
            probes=probes,
            notices=notices + recovery.state_notices(displacement, w_max),
            fields=lambda: recovery.state_fields(displacement),
        )

    erratic = model.settings.has_probes or not model.system.conforming
    return Outcome(model.system, quantities, scales, findings, erratic=erratic)
