"""Methods that find a walk without proving it the cheapest."""
