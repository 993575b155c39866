import sys

from lifetest_ui.cli.main_command import main

sys.exit(main())
