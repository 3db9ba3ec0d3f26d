format: 1
kind: solder
name: SAC305
description: "Lead-free tin-silver-copper solder"
values:
  standoff_mm:
    {value: 0.075, unit: "mm", origin: assumed, range: [0.02, 0.3],
     source: "Typical of the class; no one maker's data"}
  strain_factor:
    {value: 0.2, unit: "1", origin: assumed, range: [0.05, 1], doubt: [0.14, 0.28],
     source: "A calibration: the rigid-body strain alone gives only 1 to 13 years outdoors"}
  shape:
    {value: 3, unit: "1", origin: assumed, range: [1.5, 12],
     source: "No source at hand gives a constant"}
  joint_K_per_W:
    {value: 0.6, unit: "K/W", origin: assumed, range: [0, 10],
     source: "Typical of the class; no one maker's data"}
  engelmaier.ductility:
    {value: 0.24, unit: "1", origin: assumed, range: [0.1, 0.7],
     source: "Commonly quoted for SAC alloys; not checked against a source"}
  engelmaier.c0:
    {value: -0.39, unit: "1", origin: assumed, range: [-0.7, -0.3],
     source: "Commonly quoted for SAC alloys; not checked against a source"}
  engelmaier.c_per_C:
    {value: -0.00093, unit: "1/°C", origin: assumed, range: [-0.002, 0],
     source: "Commonly quoted for SAC alloys; not checked against a source"}
  engelmaier.c_dwell:
    {value: 0.0192, unit: "1", origin: assumed, range: [0, 0.03],
     source: "Commonly quoted for SAC alloys; not checked against a source"}
  engelmaier.dwell_min:
    {value: 100, unit: "min", origin: assumed, range: [10, 1000],
     source: "Commonly quoted for SAC alloys; not checked against a source"}
  norris_landzberg.swing_exponent:
    {value: 2.65, unit: "1", origin: assumed, range: [1, 4],
     source: "Commonly quoted for SAC alloys; not checked against a source"}
  norris_landzberg.time_exponent:
    {value: 0.136, unit: "1", origin: assumed, range: [0, 0.5],
     source: "Commonly quoted for SAC alloys; not checked against a source"}
  norris_landzberg.activation_K:
    {value: 2185, unit: "K", origin: assumed, range: [0, 5000],
     source: "Commonly quoted for SAC alloys; not checked against a source"}
