"""Module paths of earlier releases, which the notebooks that `init` handed out still import.

An old path is looked up in each of its new modules in turn. Code that only old notebooks need
lives in this package, and is named here too.
"""

MOVED = {
    "models.fleet_practices": "models.fleet.practices",
    "models.fleet_simulation": "models.fleet.simulation",
    "models.fleet_usage": "models.fleet.usage",
    "models.improvement": "models.overhaul.improvement",
    "models.markov_inspection": "models.markov.inspection",
    "models.markov_iteration": "models.markov.iteration",
    "models.markov_programme": "models.markov.programme",
    "models.overhaul_conditions": "models.overhaul.conditions",
    "models.overhaul_costs": "models.overhaul.costs",
    "models.overhaul_search": "models.overhaul.search",
    "models.portfolio_budget": "models.portfolio.budget",
    "models.portfolio_forecast": "models.portfolio.forecast",
    "records.decision": "fitting.decision",
    "records.degradation": "fitting.wear records.readings",
    "records.fit": "fitting.lifetime",
    "records.likelihood": "fitting.likelihood",
    "report.comparison": "studies.comparison.scenarios",
    "report.plots": "",
    "report.plots.asset_study": "studies.asset_study.plots",
    "report.plots.cost_variance": "studies.cost_variance.plots",
    "report.plots.discounted_replacement": (
        "studies.discounted_replacement.plots compat.discounted_replacement"
    ),
    "report.plots.fleet": "studies.fleet.plots",
    "report.plots.maintenance_models": (
        "compat.maintenance_models studies.maintenance_models.plots"
    ),
    "report.plots.overhaul": "studies.overhaul.plots",
    "report.plots.portfolio": "studies.portfolio.plots",
    "report.policies": "compat.policies",
    "report.schemas.asset_study": "studies.asset_study.parameters",
    "report.schemas.comparison": "studies.comparison.parameters",
    "report.schemas.cost_variance": "studies.cost_variance.parameters",
    "report.schemas.discounted_replacement": "studies.discounted_replacement.parameters",
    "report.schemas.fleet": "studies.fleet.parameters",
    "report.schemas.maintenance_models": "studies.maintenance_models.parameters",
    "report.schemas.overhaul": "studies.overhaul.parameters",
    "report.schemas.portfolio": "studies.portfolio.parameters",
    "report.schemas.summary": "studies.summary.parameters",
    "report.summary": "studies.summary.reports",
}
