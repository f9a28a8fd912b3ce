# Closes the chain. It runs after the reports that it names, and refuses missing or stale ones.
notebook: summary
title: Five papers on life-cycle cost
reports: [discounted_replacement, cost_variance, maintenance_models, overhaul, fleet]
