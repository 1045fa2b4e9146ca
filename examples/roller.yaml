# A motor turns a heavy roller through an elastic shaft. docs/tutorial.md takes it from here to C code.
# Inertias 0.02 and 0.05 kg m², stiffness 50 N m/rad, and a torque loop with a lag of 5 ms. Units are rad/s and N m.
states: [motor speed, shaft torque, roller speed, motor torque]
inputs: [torque]
outputs: [motor speed, shaft torque, roller speed]
A:
  - [ 0, -50,   0,   50]
  - [50,   0, -50,    0]
  - [ 0,  20,   0,    0]
  - [ 0,   0,   0, -200]
B: [0, 0, 0, 200]
C:
  - [1, 0, 0, 0]
  - [0, 1, 0, 0]
  - [0, 0, 1, 0]
controller: {type: pi, integrate: [1]}
Q: [0, 0, 400, 0]
