format: 1
kind: accessory
name: surge-protector
description: "A varistor surge protector in series with the supply"
values:
  scale_h:
    {value: 700000, unit: "h", origin: assumed, range: [1000.0, 1000000000.0], doubt: [350000, 1400000],
     source: "An example; replace it with your supplier's data"}
  shape:
    {value: 1.5, unit: "1", origin: assumed, range: [0.1, 12],
     source: "An example; replace it with your supplier's data"}
  severity:
    {value: 10, unit: "1", origin: assumed, range: [1, 10],
     source: "An example; replace it with your supplier's data"}
  mode:
    {value: "disconnects", unit: "", origin: assumed,
     source: "An example; replace it with your supplier's data"}
  mechanism:
    {value: "varistor wear from repeated surges", unit: "", origin: assumed,
     source: "An example; replace it with your supplier's data"}
