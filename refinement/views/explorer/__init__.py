"""Runs of the engine, recorded and told step by step.

`recording` runs the engine and keeps its steps, and `narration` puts each step into words.
`transcript` sets those as text. `replay` makes a page of them, which assets/explorer.js shows.
"""
