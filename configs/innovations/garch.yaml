name: garch
