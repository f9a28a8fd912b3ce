# Made-up records, for the sample of format 1.
notebook: discounted_replacement
title: Sample of format 1
date: 2026-12-21
preventive_cost: 12000
failure_cost: 48000
discount_rate: 4%
lifetime: {records: lives.csv}
