"""`python -m infocredit` is the `infocredit` command, for environments whose scripts are not on PATH."""

from infocredit.cli import main

raise SystemExit(main())
