"""Tasks that let tests hold, hurt and watch a worker."""
