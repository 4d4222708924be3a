"""A joint's fields in, its curve and stresses out: finite-element models, which know no store."""
