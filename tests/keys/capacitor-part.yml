format: 1
kind: capacitor
name: simulated-capacitor
values:
  doubling_K: {value: 8, unit: K, origin: assumed, source: Made up for a test}
