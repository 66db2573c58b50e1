#!/usr/bin/env bash
# Rebuilds the null distributions that ship in mcsim/statistics/surfaces/. Run by `make surfaces`.
set -euo pipefail
cd "$(dirname "$0")/.."

tabulate() { # FILE STATISTIC [key=value ...]
  local file=$1 output=results/runs/surfaces/$1
  shift
  mcsim critical-values "$@" replications=1e7 seed=1 "output=$output"
  install -D -m 644 "$output/surface.parquet" "mcsim/statistics/surfaces/$file.parquet"
  rm -r "$output/parts" # A gigabyte of draws each.
}

sizes=20,25,30,40,50,75,100,150,250,500,1000,5000
lm="n=$sizes terms=5" # Four terms leave a clear lack of fit in the demeaned forms.
for name in dickey_fuller dickey_fuller_demeaned; do
  tabulate $name $name n=10,12,15,$sizes
done
for name in lm lm_centred lm_demeaned lm_centred_demeaned; do
  tabulate $name $name $lm
  tabulate $name-robust $name $lm statistic.robust=true
done
for name in lm_demeaned lm_centred_demeaned; do
  tabulate $name-negative $name $lm statistic.root=-1
  tabulate $name-robust-negative $name $lm statistic.root=-1 statistic.robust=true
done
