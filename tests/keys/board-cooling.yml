format: 1
kind: cooling
name: small-heat-sink
description: "A made-up heat sink"
values:
  heatsink_K_per_W: {value: 6, unit: "K/W", origin: assumed, source: "Made up"}
