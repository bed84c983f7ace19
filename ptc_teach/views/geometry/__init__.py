"""Methods drawn in the plane: the simplex method, Dantzig-Wolfe, and the Lagrangian function."""
