"""From delimited text to cells.

Start with `delimited`. For it, `preamble` reads the first lines and `scans` tidies the whole text.
If the text is refused, `remedies` proposes options.
"""
