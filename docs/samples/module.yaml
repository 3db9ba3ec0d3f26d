# A made-up module: five LEDs and a linear regulator on an aluminium board.
name: Module
led: {current_A: 0.7, pad_mm: [3, 3]}
board:
  leds: {file: module.kicad_pcb, match: "*LED*"}
  heat_sources: [{match: U1, heat_W: 0.8}]
cooling: {interface_W_per_m2K: 3000, heatsink_K_per_W: 5, heatsink_J_per_K: 150}
driver: {topology: datasheet}
mission:
  climate: {ambient_C: 25}
  dimming: [{from: "22:00", to: "06:00", level: 0.4}]
