# A made-up kilometre of road: what to do in each condition, within a budget or above a standard.
notebook: maintenance_models
title: Pavement of one kilometre of road
currency: $
sections: [decision_process]
discount_rate: 4%
decision_process:
  states:  # the road starts in the first
    smooth:
      condition: 90
      actions:
        wait: {cost: 0, to: {smooth: 80%, cracked: 20%}}
        seal: {cost: 4000, to: {smooth: 93%, cracked: 7%}}
    cracked:
      condition: 70
      actions:
        wait: {cost: 800, to: {cracked: 82%, rutted: 18%}}
        resurface: {cost: 42000, to: {smooth: 95%, cracked: 5%}}
    rutted:
      condition: 45
      actions:
        wait: {cost: 2500, to: {rutted: 85%, broken: 15%}}
        overlay: {cost: 95000, to: {smooth: 100%}}
    broken:
      condition: 15
      actions:
        patch: {cost: 9000, to: {broken: 100%}}
        rebuild: {cost: 260000, to: {smooth: 100%}}
  budget: 5600
  condition_floor: 85
