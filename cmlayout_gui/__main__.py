import sys

from cmlayout_gui.cli import main

sys.exit(main())
