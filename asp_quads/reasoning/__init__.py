"""The questions: a run plans and drives the loop, and queries and entailment read its result."""
