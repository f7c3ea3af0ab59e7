"""From noisy readings to what is really going on at the propeller."""
