from mcsim.cli._main import main

raise SystemExit(main())
