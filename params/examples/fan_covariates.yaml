# Simulated records, not field data. The lives are Weibull with a shape of 3.5. Each point of load
# (in per cent) takes 0.014 off the logarithm of life, and a site on the coast 0.35.
notebook: asset_study
title: Tunnel fans by load and site (simulated records)
currency: €
lifetime:
  records: fan_lives.csv
  covariates: [load, site]
preventive_cost: 8000
failure_cost: 30000
discount_rate: 4%
assets: 60
