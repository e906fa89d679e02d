"""Each kind's algebra, written out by hand, so that a miswired preset cannot agree with itself.

An oracle reads a design's tables and the physics per metre. It uses no part, system, study or
solver. It returns the curves by name, and the S matrices of the ports under "network".
"""
