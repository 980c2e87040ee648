"""The cart's shortest paths through a finished layout.

The cart is a square that drives along x and y. Everything in its way is grown by half its width, so the cart itself
shrinks to a point. A path may cross the open floor and the cells of its own two machines, but no other cell.

    hall      the input: a layout as rectangles and stands
    router    the way in: which machines have access, and the paths between them
    graph     the sparse graph that holds a shortest path between any two stands
    network   which part of the open floor the machines have to reach
    paths     the output: many polylines in one array
    bundling  among equally short paths, the ones that look best in a drawing
    bands     the traffic on each stretch that paths share
"""
