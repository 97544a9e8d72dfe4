import sys

from armsim.cli.main import main

sys.exit(main())
