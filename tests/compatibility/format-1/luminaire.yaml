format: 1
name: Format 1
led: {part: fitted-led.yaml, current_A: 0.5, wiring: {series: 2, parallel: 2}, pad_mm: [3, 3]}
board:
  size_mm: [30, 30]
  layers:
    - {material: copper, thickness_mm: 0.035, coverage: 0.8}
    - {material: fr4, thickness_mm: 1.0, conductivity_W_per_mK: 1}
  leds: {positions_mm: [[8, 8], [22, 8], [8, 22], [22, 22]]}
cooling: {heatsink_K_per_W: 8, heatsink_J_per_K: 200}
driver:
  topology: datasheet
  efficiency: 0.88
  datasheet: {ripple_pct: 4, life: [{case_C: 75, life_h: 50000}]}
solder: {alloy: SnPb}
optics: {material: pmma}
mission:
  years: 0.01
  climate: greensboro
  schedule: {weekly: [{days: mon-fri, from: "07:00", to: "19:00"}]}
  dimming: [{from: "12:00", to: "13:00", level: 0.3}]
criteria: {flux_rel: 0.8}
reliability: {extra_parts: [housing-seal]}
sensors: [{name: ntc1, x_mm: 15, y_mm: 15}]
simulation: {units: 20, seed: 3, fe: scikit-fem, mesh: coarse}
