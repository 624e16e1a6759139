# OpenFOAM, pyoptsparse with IPOPT, SuiteSparse, a compiler and MPI, for any x86-64 Linux and with no root.
# ./Allwmake makes this environment where it cannot install Debian's packages; see docs/install.md.
name: foamopt
channels:
  - conda-forge
  - nodefaults
dependencies:
  - cxx-compiler
  - make
  - mpich
  - openfoam=2412
  - openpyxl>=3.1
  - pip
  - pyoptsparse>=2.13
  - python>=3.11
  - suitesparse
