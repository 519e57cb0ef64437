"""The multi-shot loop: clauses to their fixpoint, levels of invention, and the safety test."""
