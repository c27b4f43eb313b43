"""The hitter on a linear program. Floats guide it, and integers prove each of its bounds.

Only `hitter` may be imported from outside: the rest load NumPy and HiGHS.
"""
