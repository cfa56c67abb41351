"""Public and simulated genomes, reads and studies."""
