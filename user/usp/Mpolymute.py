#!/usr/bin/env python3
"""Mute inside or outside polygons given in axis coordinates.

Applies the same mute to every panel of a real or complex file. A vertex is its coordinate on axis
1, then on axis 2, in the units of those axes or with a suffix. Outlines close by themselves. Let a
polygon run past the panel wherever its edge should not taper.

A text file has one vertex a line, an empty line between polygons, and # for comments. An RSF file
has n1=2, n2 vertices and n3 polygons.

Examples:
sfpolymute < panel.rsf poly=-1,-1,9,-1,9,30ms,-1,30ms taper2=20ms > multiples.rsf
sfpolymute < panel.rsf poly=picks.txt mute=outside > kept.rsf
"""

# Written by ./run docs from rsfusp/programs/polymute.py. Madagascar reads the lines below for sfdoc.
# in = rsf.Input()
# out = rsf.Output()
# par.string('poly') # vertices a,b,a,b,... with a colon between polygons; or a file of them, text or RSF (required)
# par.string('mute', inside) # [inside/outside] the side of the outline to zero
# par.string('taper1', 0) # width of the taper along the plane's first axis, centred on the outline
# par.string('taper2', 0) # the same along its second axis
# par.float('plane') # [at least 1 and at most 9] the two axes that the vertices refer to (default: 1,2); a list between commas
# par.float('memsize', 256) # [above 0] MB for blocks and caches; USP: -M
# par.int('threads') # [at least 1 and at most 1024] worker threads (default: OMP_NUM_THREADS, else the cores available)
# par.bool('mpi', n) # [y/n] share the work between the ranks of mpiexec; needs --input= and --output=
# par.bool('verb', n) # [y/n] report progress and figures on stderr; USP: -V

import sys

if sys.version_info < (3, 11):
    sys.exit("sfpolymute: needs Python 3.11 or later as python3 on PATH, not " + sys.executable)
try:
    from rsfusp.launch import launch

    launch("polymute")
except ModuleNotFoundError as error:
    package = (error.name or "").partition(".")[0]
    advice = "run: " + sys.executable + " -m pip install " + package
    if package == "rsfusp":
        advice = "source $RSFROOT/share/madagascar/etc/env.sh"
    sys.exit("sfpolymute: the Python package " + package + " is missing; " + advice)
