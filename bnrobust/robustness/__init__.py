"""One step, exact: sensitivities, Derrida values and SDDS."""
