"""Integer programming: the Pyomo flow model, and branch and cut."""
