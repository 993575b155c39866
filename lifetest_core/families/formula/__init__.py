"""A family from typed text. `spec.Formula` is what users give, and `family.FormulaFamily` what the engine gets."""
