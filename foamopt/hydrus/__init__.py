"""Translates a HYDRUS-1D project into the files of a case.

Each input means what it does in HYDRUS-1D 4.08, whose Fortran source is public (Šimůnek, Šejna, Saito, Sakai
and van Genuchten, 2009; github.com/phydrus/source_code). Docstrings name the routine that they follow, and
variables of the files keep the manual's names in messages.

    lines.py, refusals.py               how Fortran reads a line, and how a feature is refused
    selector.py, soils.py, roots.py     SELECTOR.IN
    nodes.py, column.py                 PROFILE.DAT, and the mesh, the layers and the start that it gives
    atmosphere.py, phases.py            ATMOSPH.IN, and the conditions through time
    project.py                          all of it, rendered from templates/hydrus
"""
