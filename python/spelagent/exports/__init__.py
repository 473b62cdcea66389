"""Results in the forms that other tools take: R's data frames, FLR and Lowestoft files."""
