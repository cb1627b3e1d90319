"""The `ctg` command: arguments, tables, progress and pictures. No mathematics."""
