"""The methods of Allahyari and Azab (2017), "the chapter": its radial heuristic and its simulated annealing.

Numbers such as E24 are the chapter's equations. docs/method.md lists what we decided where it is silent or wrong.
"""
