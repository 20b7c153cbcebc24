import sys

from dagpen.cli import main

sys.exit(main())
