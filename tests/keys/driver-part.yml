format: 1
kind: driver
name: hot-driver
values:
  air_rise_K: {value: 45, unit: K, origin: assumed, source: A test}
