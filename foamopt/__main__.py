import sys

from foamopt.cli import main

sys.exit(main())
