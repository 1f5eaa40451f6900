"""The lowest layer: input checks, arithmetic and text that every other layer may use."""
