# Values from Hrishee Shastri and Eitan Frachtenberg, Revisiting Locality in Binary-Integer Representations.
# They are only ever compared against.

es_runs: 100000
es_table:  # by target
  31: {sb: 17.5, brg: 23.8, ngg: 28.3, ubl: 184.8}
  15: {sb: 103.6, brg: 21.3, ngg: 23.3, ubl: 124.8}

ga_runs: 3000
ga_table:
  f1: {sb: 2.49, brg: 2.03, ngg: 2.03, ubl: 6.70}
  f2: {sb: 32.56, brg: 22.31, ngg: 22.35, ubl: 199.48}
  f3: {sb: -26.48, brg: -25.10, ngg: -25.06, ubl: -17.86}
  f4: {sb: 41.46, brg: 32.32, ngg: 32.28, ubl: 65.83}
  f5: {sb: 56.71, brg: 35.86, ngg: 35.84, ubl: 149.92}
caruana_schaffer:  # Caruana and Schaffer (1988), as the paper quotes them; means of 5 runs
  f1: {sb: 1.66, brg: 1.43}
  f2: {sb: 25.16, brg: 13.18}
  f3: {sb: -27.78, brg: -27.16}
  f4: {sb: 24.28, brg: 21.77}
  f5: {sb: 30.78, brg: 20.68}
ga_optima: {f1: 0, f2: 0, f3: -30, f5: 1}
ga_evaluations: 90000

point_locality_5_bits: {sb: 6.2, brg: 6.2, ngg: 8.35, ubl: 16}
example_point_locality: 3.667
general_locality_11_bits: {sb: 677.497, brg: 677.502}

sa_runs: 100000
sa_sb_a15_share: 0.606
es_sb_a15_share: 0.659
es_sb_a15_generations: 2000
sa_ubl_lead_generations: 400

local_maxima:  # by representation and target
  sb: {15: 2, 26: 4, 29: 3}
  brg: {15: 1}
  ubl: {15: 4, 16: 4}
