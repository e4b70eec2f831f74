"""What every operator shares: argument checks, images, keys, residues and threads."""
