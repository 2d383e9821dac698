"""TSPL and TSPL2: TSC, Rollo and their kin."""
