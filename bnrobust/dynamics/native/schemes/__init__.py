"""How a state moves under each update scheme. `moves` picks the scheme's own kernel."""
