"""The algebra of the lessons, on SymPy: dated symbols, derivations, checks and typesetting."""
