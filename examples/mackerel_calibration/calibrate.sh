#!/bin/sh
# The calibration of Boyd et al. (2020): 2,000 runs, of which the best 1 % are kept.
#
# ssb.csv is 80 % of the assessed spawning biomass [t], and weight.csv the assessed mean weight at
# age [g]. Both are rounded from the SAM model's test fit (github.com/fishfollower/SAM).
# The food is the built-in stand-in. Further options are passed on, such as --workers 4.
here=$(dirname "$0")
exec spelagent calibrate northeast-atlantic-mackerel --set years=22 \
    --prior parameters.h=0.5,2.5 \
    --prior parameters.c=0,1e-10 \
    --prior parameters.M_e=0.2,0.4 \
    --observation ssb="$here/ssb.csv" \
    --observation at_age.weight="$here/weight.csv" \
    --runs 2000 --accept 20 "$@"
