import sys

from dagpen.commands.main import main

sys.exit(main())
