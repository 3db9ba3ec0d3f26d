"""From the `driver` section and `led.spice` to the circuit that ngspice runs."""
