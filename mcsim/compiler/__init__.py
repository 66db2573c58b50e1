"""The lane types, and the compiler that turns plain functions into cached machine code."""
