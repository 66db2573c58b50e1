name: var
