"""From bytes, or a table in memory, to cells of text and exact numbers. Every reader stands on this."""
