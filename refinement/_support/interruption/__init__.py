"""Stopping long work: on a signal, inside a kernel, or inside another library's call."""
