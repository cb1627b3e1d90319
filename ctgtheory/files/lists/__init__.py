"""Preference lists, and graphs of acceptable pairs. Read the modules in this order.

1. `roommates` reads and writes a file of lists, with the help of the others.
2. `rows` turns each line of text into a row, without knowing whose list it is. `surveys` does so for a table.
3. `readings` finds each way in which the rows could be everybody's lists.
4. `layout` chooses one of these, or says why only the user can. `brackets` settles whether brackets are ties.
5. `graphs` reads a file with two names on each line. It needs none of the others.
"""
