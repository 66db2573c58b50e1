"""How processes, laws and statistics are declared, looked up and given their options."""
