"""Monte Carlo studies: what to run, running it, keeping the counts, and showing them."""
