"""`python3 -m streamsim` is `streamsim-post`."""

import sys

from .cli import main

sys.exit(main())
