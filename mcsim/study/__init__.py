"""Config to validated study to cells."""
