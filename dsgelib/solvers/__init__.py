"""Numerical methods, one to a file: arrays in, arrays out."""
