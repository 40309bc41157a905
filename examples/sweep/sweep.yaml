# The quench current of a small coil against its strain law and its contact resistivity.
case: coil.toml

# Every combination is run. Keys and values are those of htsmag-run --set.
grid:
  conductor.tape.strain_law: [conservative, general, optimistic, none]
  stack.coil.contact_resistivity: [3e-8, 1e-7, 1e-6, inf]

# The same at every point.
set:
  output.final_snapshot: false

# A point has quenched once a cell is this warm, K.
quench_temperature: 40
