"""Rule languages with relations of any arity: Nemo, DLGP and ChaseBench."""
