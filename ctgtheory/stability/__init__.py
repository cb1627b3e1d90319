"""Whether selfish moves settle, where they end, and how far a matching is from stable."""
