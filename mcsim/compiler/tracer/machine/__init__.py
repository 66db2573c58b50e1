"""Turns a graph into a program of small SIMD kernels, which LLVM compiles in milliseconds each."""
