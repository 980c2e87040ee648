"""The linear programming that several solvers share: the way into HiGHS, and a program that positions rectangles."""
