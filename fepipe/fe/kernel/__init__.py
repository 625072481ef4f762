"""The batch kernel: many samples of a line that only bends, `WIDTH` at a time in vector registers.

`batch` packs the arrays, `soil` lays out each block's springs, `elimination` solves the beam on them,
and `iteration` joins the three.
"""
