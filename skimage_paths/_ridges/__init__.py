"""Finding vessels, cracks and fibres, and measuring them."""
