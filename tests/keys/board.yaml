- command: thermal
  each:
    board.size_mm: [34, 30]
    board.holes: [{x_mm: 15, y_mm: 15, diameter_mm: 6}]
    board.leds.grid: [1, 2]
    board.leds.pitch_mm: [8, 12]
    cooling.interface_W_per_m2K: 1000
    cooling.exposed_W_per_m2K: 20
    cooling.heatsink_K_per_W: 5
- command: thermal
  given:
    board: {diameter_mm: 30, leds: {rings: [{count: 3, radius_mm: 9}]}}
    board.holes: [{x_mm: 15, y_mm: 15, diameter_mm: 3}]
    board.heat_sources: [{x_mm: 6, y_mm: 15, size_mm: [3, 3], heat_W: 1}]
  each:
    board.diameter_mm: 31
    board.leds.rings.0.count: 1
    board.leds.rings.0.radius_mm: 8
    board.leds.rings.0.start_deg: 10
    board.holes.0.x_mm: 17
    board.holes.0.y_mm: 17
    board.holes.0.diameter_mm: 5
    board.heat_sources.0.x_mm: 8
    board.heat_sources.0.y_mm: 16
    board.heat_sources.0.size_mm: [2, 4]
    board.heat_sources.0.heat_W: 2
- command: thermal
  given:
    board.leds: {positions_mm: [[10, 10]]}
    board.layers: [{material: copper, thickness_mm: 0.035}, {material: fr4, thickness_mm: 1}]
  each:
    board.leds.positions_mm: [[4, 10]]
    board.layers.0.coverage: 0.5
    board.layers.1.material: alumina
    board.layers.1.thickness_mm: 0.8
    board.layers.1.conductivity_W_per_mK: 1
- command: thermal
  given:
    board.leds: {file: board.kicad_pcb, match: "D*", side: top}
    board.heat_sources: [{match: U1, heat_W: 0.2}]
    board.layers:
      - {material: copper, thickness_mm: 0.035}
      - {material: fr4, thickness_mm: 0.6}
      - {material: copper, thickness_mm: 0.035}
  each:
    board.leds.match: D1
    board.leds.copper: false
    board.via_plating_mm: 0.1
    board.heat_sources.0.match: U2
- command: thermal
  given:
    board.leds: {file: board.kicad_pcb, match: "D*", side: top}
  each:
    board.leds.side: bottom
- command: thermal
  given:
    board.leds: {file: board-parts.csv, match: D1, origin_mm: [-5, -5]}
  each:
    board.leds.file: board-parts-moved.csv
    board.leds.unit: mil
    board.leds.origin_mm: [0, 0]
- given:  # heat capacity counts only where the lamp is on too briefly to settle
    simulation.mechanisms: [solder]
    mission.schedule: dusk-to-dawn
    mission.climate: tucson
    cooling.heatsink_J_per_K: 3000
    board.layers: [{material: ims-dielectric, thickness_mm: 0.1}, {material: aluminium, thickness_mm: 2}]
  each:
    cooling.heatsink_J_per_K: 30000
    board.layers.1.density_kg_per_m3: 15000
    board.layers.1.specific_heat_J_per_kgK: 2400
    board.layers.1.expansion_ppm_per_K: 60
- command: thermal
  given: {cooling: {}}
  each:
    cooling.part: board-cooling.yml
- command: sensors
  options: {count: 1, keep_existing: true, candidates: [[2, 2]]}
  given:
    sensors: [{name: ntc, x_mm: 15, y_mm: 15}]
  each:
    sensors.0.name: other
    sensors.0.x_mm: 12
    sensors.0.y_mm: 12
