direction: min
designs: ages.csv
seed: 1
