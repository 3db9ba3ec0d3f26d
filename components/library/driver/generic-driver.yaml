format: 1
kind: driver
name: generic-driver
description: "A mains LED driver"
values:
  air_rise_K:
    {value: 25, unit: "K", origin: assumed, range: [0, 80], doubt: [18, 33],
     source: "Typical of the class; no one maker's data"}
  efficiency:
    {value: 0.9, unit: "1", origin: assumed, range: [0.5, 0.98],
     source: "Typical of the class; no one maker's data"}
  failure.rate_FIT:
    {value: 1500, unit: "FIT", origin: assumed, range: [10, 50000], doubt: [600, 3750],
     source: "Of the order that driver makers quote; not checked against a source"}
  failure.reference_C:
    {value: 60, unit: "°C", origin: assumed, range: [25, 105],
     source: "No source at hand gives a constant"}
  failure.activation_eV:
    {value: 0.4, unit: "eV", origin: assumed, range: [0, 1.2],
     source: "No source at hand gives a constant"}
  datasheet.ripple_pct:
    {value: 5, unit: "%", origin: assumed, range: [0, 100],
     source: "Typical of the class; no one maker's data"}
  datasheet.end_ripple_rel:
    {value: 1.25, unit: "1", origin: assumed, range: [1, 3],
     source: "As from 20 % less capacitance"}
  datasheet.life:
    {value: [{case_C: 75, life_h: 50000}], unit: "°C, h", origin: assumed,
     source: "Typical of the class; no one maker's data"}
