"""sfradon3d: running-window (tau, p, q) dip filter and interpolator."""

from rsfusp.cli.params import Choice, Flag, InFile, OutFile
from rsfusp.cli.program import STREAMING, Program
from rsfusp.cli.run import Run
from rsfusp.programs.shared.cube import CUBE, CUBE_FILES
from rsfusp.programs.shared.dips import DIPS
from rsfusp.programs.shared.rolling import filter_stream
from rsfusp.programs.taupq.design import DESIGN, describe, read_filter
from rsfusp.programs.taupq.forward import forward
from rsfusp.programs.taupq.record import refuse_panels
from rsfusp.programs.taupq.reverse import reverse

PARAMS = (
    Choice(
        "mode",
        "one pass, or only the transform to (tau, dip) panels, or only the way back",
        "filter",
        options=("filter", "forward", "reverse"),
        usp=(Flag("-F", sets="forward"), Flag("-R", sets="reverse")),
    ),
    *DIPS,
    *DESIGN,
    *CUBE,
    *CUBE_FILES,
    OutFile("dips", "with mode=forward: p and q of each place on the dip axis, with n1=2"),
    InFile("ref", "with mode=reverse: the original cube, for its top mutes, reject=y and noise="),
    *STREAMING,
)


def main(run: Run) -> None:
    data = run.input().require_real()
    if run["mode"] == "reverse":
        return reverse(run, data)
    refuse_panels(data.header)
    if run["mode"] == "forward":
        return forward(run, data)
    cube, method, check = read_filter(run, data.header)
    run.report(describe(method.design))
    filter_stream(run, data, cube, method, check)


PROGRAM = Program(
    "radon3d",
    "Filter or interpolate a cube by dip and azimuth, with a running (tau, p, q) transform",
    """
    Fits plane waves to a window round each trace of a stacked or common-offset cube, in time or depth, and
    passes or rejects those that the mute selects. Axis 2 runs along the lines and axis 3 across them; further
    axes are looped over. Survey edges and dead traces take no part in the fit.

    Let smax reach the steepest coherent event, noise included. Then choose dips by true dip and azimuth
    (s1..s4, a1..a4) or by apparent dip (p1..p4, q1..q4). clhw=0 or ilhw=0 filters in one direction.
    To fill or interpolate traces, keep smax as small as the signal allows. Noise of dip p aliases above
    1 / (2 p spacing), and by default stays in the data there; antialias=n rejects it, with some signal.

    mode=forward writes a (tau, dip) panel for each trace, often hundreds of times the data, so pipe it.
    mode=reverse needs no parameter, and takes further mutes.
    """,
    [
        "sfradon3d < stack.rsf smax=1ms/m s1=0.4ms/m s2=0.6ms/m f3=70 f4=80 reject=y > clean.rsf",
        "sfradon3d < stack.rsf smax=0.3ms/m ilinterp=2 clinterp=2 interp=y > fine.rsf",
        "sfradon3d < in.rsf mode=forward smax=1ms/m ilhw=50 clhw=50 f4=80 | sfpred gap=40ms ol=125ms "
        "| sfradon3d mode=reverse > out.rsf",
    ],
    PARAMS,
    main,
)
