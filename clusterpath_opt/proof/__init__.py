"""Evidence for optimality: cross-validation, proof files and their checker."""
