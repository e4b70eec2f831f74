"""From branches to whole fibres."""
