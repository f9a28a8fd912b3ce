# Mazzuchi, van Noortwijk and Kallen. The review prints no example: the asset is the cylinder of
# the first two papers, and the other inputs are ours.
notebook: maintenance_models
title: Maintenance policies for a bridge cylinder
currency: €
# Keep the sections that you need. With none named, all run.
# sections: [replacement, inspection, delay_time, opportunity, group, condition, shocks,
#   decision_process, markov_inspection, bayesian_lifetime, bayesian_transitions, bayesian_rate]
lifetime: {distribution: gamma_process, mean_rate: 6.666666666666667, sd_rate: 1.81, failure_level: 100}
preventive_cost: 30000
failure_cost: 100000
discount_rate: 5%
inspection_cost: 500
downtime_cost: 20000
opportunity_rate: 1

delay_time:
  delay: {distribution: exponential, mean: 2}
  defect_rate: 0.5
  inspection_cost: 500
  failure_cost: 10000

group:
  setup_cost: 4000
  components:
    seals: {lifetime: {distribution: weibull, shape: 3, scale: 8}, preventive_cost: 1500, failure_cost: 25000}
    hoses: {lifetime: {distribution: weibull, shape: 2.5, scale: 10}, preventive_cost: 1000, failure_cost: 18000}
    pump: {lifetime: {distribution: weibull, shape: 4, scale: 20}, preventive_cost: 9000, failure_cost: 40000}

shocks: {shock_rate: 0.5, mean_damage: 13, sd_damage: 7, failure_level: 100}

# A bridge deck. A new one starts in the first state.
decision_process:
  states:
    good:
      condition: 9
      actions:
        wait: {cost: 0, to: {good: 0.9, fair: 0.1}}
        seal: {cost: 2500, to: {good: 0.96, fair: 0.04}}
    fair:
      condition: 7
      actions:
        wait: {cost: 500, to: {fair: 0.9, poor: 0.1}}
        patch: {cost: 24000, to: {good: 0.6, fair: 0.4}}
    poor:
      condition: 4
      actions:
        wait: {cost: 2000, to: {poor: 0.8, closed: 0.2}}
        overlay: {cost: 45000, to: {good: 0.7, fair: 0.3}}
    closed:
      condition: 0
      actions:
        replace: {cost: 200000, to: {good: 1}}
  budget: 2500
  condition_floor: 8.7
  surveys:  # simulated
    action: wait
    prior_weight: 40
    moves:
      - {good: {good: 24, fair: 6}, fair: {fair: 20, poor: 10}}
      - {good: {good: 26, fair: 4}, fair: {fair: 20, poor: 10}}
      - {good: {good: 25, fair: 5}, fair: {fair: 25, poor: 5}}

markov_inspection:
  new: {worn: 0.15}
  worn: {leaking: 0.2}
  leaking: {failed: 0.3}
  failed: {}

bayesian_lifetime:
  shape_prior: {distribution: lognormal, mean: 4, sd: 1}
  scale_prior: {distribution: lognormal, mean: 13, sd: 4.5}
  observations:  # simulated
    - {age: 7.1, failed: false}
    - {age: 7.7, failed: false}
    - {age: 8.2, failed: false}
    - {age: 8.7, failed: false}
    - {age: 9.1, failed: false}
    - {age: 9.5, failed: false}
    - {age: 9.9, failed: false}
    - {age: 9.4, failed: true}

bayesian_rate:
  rate_prior: {distribution: lognormal, mean: 5, sd: 1.5}
  variation: 0.27
  failure_level: 100
  measurement_sd: 3
  readings:  # simulated
    - {age: 2, level: 14}
    - {age: 4, level: 24}
    - {age: 6, level: 37}
    - {age: 8, level: 53}
    - {age: 10, level: 64}
