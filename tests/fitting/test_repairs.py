import numpy as np
import pytest
from histories import repair_ages, work_orders
from matplotlib.figure import Figure
from scipy import optimize

import lccmaint as lm

ENDS = np.linspace(3, 12, 30)


def simulated(*arguments, **keywords):
    return lm.RepairHistory(**work_orders(*arguments, **keywords))


@pytest.fixture
def read(field_data):
    return lambda name, **options: lm.read_work_orders(field_data / f"{name}.csv", **options)


def test_crow(read):
    history = read("crow_three_systems", observed_to=200)
    assert lm.fit_repairs(history).shape == pytest.approx(0.615336, abs=1e-6)
    assert lm.trend_test(history).statistic == pytest.approx(-3.012036, abs=1e-6)


def test_valve_seats(read):
    fit = lm.fit_repairs(history := read("valve_seats"))
    assert (fit.shape, fit.scale) == pytest.approx((1.399579, 553.643), rel=1e-6)
    at = lm.mean_cumulative(history).at(653)
    assert (*at.mean, *at.standard_error) == pytest.approx((1.542688, 0.311656), abs=1e-6)


def test_halfbeak_wears_out(read):
    fits = lm.compare_repairs(read("halfbeak")).fits
    minimal, kijima = fits["minimal"], fits["kijima"]
    # The reference ends at the last repair, and the file a ten-thousandth later.
    assert (minimal.shape, minimal.scale) == pytest.approx((2.76034, 5.44733), rel=3e-5)
    assert (kijima.shape, kijima.scale, kijima.q) == pytest.approx(
        (3.11578, 3.64891, 0.40897), 5e-5
    )
    assert fits["renewal"].shape == pytest.approx(0.63, abs=0.005)
    assert lm.replacement_age(minimal, replacement_cost=50, repair_cost=1).upper < 25


def test_grampus_has_no_trend(read):
    fit = lm.fit_repairs(history := read("grampus"))
    assert fit.shape == pytest.approx(1.135071, abs=1e-6)
    assert lm.trend_test(history).statistic == pytest.approx(0.397, abs=5e-4)
    assert lm.replacement_age(fit, replacement_cost=50, repair_cost=1).interval == np.inf


@pytest.mark.filterwarnings("ignore:.*no end row")
def test_truck_engines_are_in_between(read):
    found = lm.compare_repairs(read("offroad_engines_toledo"))
    assert found.supported == "kijima"
    best = found.best
    assert (best.shape, best.scale, best.q) == pytest.approx((2.45755, 15585.8, 0.47145), rel=2e-5)
    expected = {"renewal": -2150.964, "minimal": -2126.739, "kijima": -2118.588}
    assert found.log_likelihoods == pytest.approx(expected, abs=5e-4)


def test_machine_h_costs(read):
    at = lm.mean_cumulative(read("machine_h"), "cost").at(4000)
    assert (*at.mean, *at.standard_error) == pytest.approx((57.4031, 2.6549), abs=5e-5)


def test_the_mcf_with_late_entry_and_ties_by_its_definition():
    columns = work_orders(1, 1.5, 2, 1, ENDS, ENDS * np.tile([0, 0.3, 0.6], 10), cost=np.sqrt)
    columns["time"] = np.ceil(columns["time"] * 4) / 4
    history = lm.RepairHistory(**columns)
    ages = np.unique(history.time)
    seen = (history.start[:, None] < ages) & (ages <= history.end[:, None])
    spent = np.zeros(seen.shape)
    np.add.at(spent, (history.asset, np.searchsorted(ages, history.time)), history.cost)
    steps = spent.sum(axis=0) / seen.sum(axis=0)
    residuals = (seen * (spent - steps) / seen.sum(axis=0)).cumsum(axis=1)
    found = lm.mean_cumulative(history, "cost")
    assert found.mean == pytest.approx(steps.cumsum())
    assert found.standard_error == pytest.approx(np.linalg.norm(residuals, axis=0), abs=1e-7)


def test_the_power_law_with_late_entry_against_a_general_optimiser():
    history = simulated(2, 2.2, 3, 1, ENDS, ENDS / 2)

    def minus_log_likelihood(theta):
        b, s = np.exp(theta)
        exposure = np.sum((history.end / s) ** b - (history.start / s) ** b)
        return exposure - np.log(b / s * (history.time / s) ** (b - 1)).sum()

    found = optimize.minimize(minus_log_likelihood, [0, 0], method="Nelder-Mead", tol=1e-9)
    fit = lm.fit_repairs(history)
    assert (fit.shape, fit.scale, fit.log_likelihood) == pytest.approx(
        (*np.exp(found.x), -found.fun)
    )


@pytest.mark.parametrize("late", [0, 0.5])
@pytest.mark.parametrize(("q", "model"), [(0, "renewal"), (0.15, "kijima"), (1, "minimal")])
def test_the_true_model_is_supported(q, model, late):
    ends = np.tile(ENDS, 4)
    found = [
        lm.compare_repairs(simulated(seed, 2.5, 2, q, ends, late * ends)) for seed in range(10)
    ]
    assert sum(each.supported == model for each in found) >= 8


@pytest.mark.parametrize(("q", "model", "late"), [(1, "minimal", 0.5), (0.3, "kijima", 0)])
def test_confidence_intervals_cover(q, model, late):
    def price(age):
        return 700 * np.exp(0.08 * age)

    costs, runs = {"replacement_cost": 20_000, "discount_rate": 0.04}, 80
    truth = lm.ImperfectRepair(2.4, 2.5, q, repair_cost=price, **costs)
    values = {"shape": 2.4, "scale": 2.5, "q": q, "age": truth.optimum().interval}
    values |= {"mcf": truth.expected_repairs(6)}
    hits = {}
    for seed in range(runs):
        history = simulated(seed, 2.4, 2.5, q, ENDS, late * ENDS * (np.arange(30) % 2), cost=price)
        fit, mcf = lm.fit_repairs(history, model), lm.mean_cumulative(history, level=0.8).at(6)
        found = fit.confidence_intervals(0.8)
        if model == "minimal":  # the others take too long to price so often
            fitted = lm.fit_repair_costs(history, level=0.8)
            best = lm.replacement_age(fit, repair_cost=fitted, level=0.8, **costs)
            found["age"] = best.lower, best.upper
        for name, (low, high) in (found | {"mcf": (*mcf.lower, *mcf.upper)}).items():
            hits[name] = hits.get(name, 0) + (low < values[name] < high) / runs
    assert all(0.68 < share < 0.93 for share in hits.values()), hits


def test_assets_that_differ_but_do_not_wear_seldom_get_an_age():
    generator, advised = np.random.default_rng(3), 0
    for _ in range(60):
        counts = generator.poisson(ENDS * generator.gamma(1, size=30))
        asset = np.append(np.repeat(np.arange(30), counts), np.arange(30))
        event = np.arange(asset.size) < counts.sum()
        time = ENDS[asset] * np.where(event, generator.random(asset.size), 1)
        history = lm.RepairHistory(time, asset, event, generator.lognormal(size=asset.size))
        price, fit = lm.fit_repair_costs(history), lm.compare_repairs(history).best
        advised += lm.replacement_age(fit, replacement_cost=20, repair_cost=price).interval < np.inf
    assert advised <= 6


def test_repeat_visits_do_not_hide_wear():
    columns = work_orders(4, 1.5, 2, 1, ENDS)
    again = (columns["event"] == "repair") & (columns["time"] < ENDS[columns["asset"]] - 0.01)
    doubled = {name: np.append(values, values[again]) for name, values in columns.items()}
    doubled["time"][-again.sum() :] += 0.003
    found = lm.compare_repairs(lm.RepairHistory(**doubled))
    assert found.best.model == "minimal" and found.best.shape == pytest.approx(1.5, abs=0.2)


def test_ages_in_whole_years_do_not_pass_for_renewal():
    columns = work_orders(5, 1.6, 1, 1, np.ceil(ENDS))
    found = lm.compare_repairs(lm.RepairHistory(**columns | {"time": np.ceil(columns["time"])}))
    assert found.supported == "undecided" and list(found.fits) == ["minimal"]


def test_a_falling_cost_does_not_cancel_wear_for_ever():
    history = simulated(6, 2.5, 2, 1, ENDS, cost=lambda age: 900 * np.exp(-0.1 * age))
    price = lm.fit_repair_costs(history)
    best = lm.replacement_age(lm.fit_repairs(history), replacement_cost=20_000, repair_cost=price)
    assert price.slope < 0 and price(50) == price(12) and best.upper < 20


def test_rising_costs_alone_give_an_age():
    history = simulated(6, 1, 0.5, 1, np.tile(ENDS, 10), cost=lambda age: 100 * age)
    price = lm.fit_repair_costs(history)
    best = lm.replacement_age(lm.fit_repairs(history), replacement_cost=6400, repair_cost=price)
    assert price.form == "power" and best.dearer and not best.more_often
    assert best.lower < 8 < best.upper < 9  # 6400 / T + 100 T is least at 8


@pytest.mark.parametrize("model", ["minimal", "kijima", "renewal"])
def test_the_forecast_against_simulated_futures(model):
    """Of many simulated assets, those without a repair by age 1 are like ours."""
    columns = work_orders(7, 2.5, 2, 0.3, ENDS)
    columns["event"] = np.where(columns["event"] == "end", "removed", columns["event"])
    young = {"time": 1, "asset": 99, "event": "end"}
    history = lm.RepairHistory(**{k: np.append(v, young[k]) for k, v in columns.items()})
    fit = lm.fit_repairs(history, model)
    found = lm.forecast_repairs(fit, 10, period=3)
    asset, age = repair_ages(np.random.default_rng(8), fit.shape, fit.scale, fit.q, [4] * 100_000)
    early = np.unique(asset[age <= 1])
    expected = np.sum(~np.isin(asset, early)) / (100_000 - early.size)
    assert found.id.tolist() == [99]
    assert (found.total_repairs, found.total_cost) == pytest.approx((expected, 10 * expected), 0.01)
    assert found.fewest <= expected <= found.most
    new = lm.forecast_repairs(fit, 10, period=3, replace_from=0.5).total_repairs
    assert new == pytest.approx(np.sum(age <= 3) / 100_000, rel=0.01)


def test_the_right_model_is_not_called_poor():
    checks = [
        lm.repairs_by_age(lm.fit_repairs(simulated(s, 2, 2, 0.3, ENDS), "kijima"))
        for s in range(20)
    ]
    assert not any(check.poor for check in checks)
    assert checks[0].expected.sum() == pytest.approx(checks[0].observed.sum())


def test_results_print_tabulate_and_plot():
    history = simulated(9, 2, 2, 0.3, ENDS, cost=np.sqrt)
    found = lm.compare_repairs(history)
    for result in (found, found.best, lm.mean_cumulative(history), lm.fit_repair_costs(history)):
        assert type(result).__name__ in repr(result) and len(result.to_frame())
        assert result.plot(Figure().subplots()).lines


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (
            ([1, 5, 4], list("AAA"), [1, 1, 0]),
            "position 1, asset A: time 5.0 is a repair after the end",
        ),
        (([1, 3], list("AA"), ["repair", "start"]), "asset A: time 1.0 is before"),
        (([1, 2], None, [1, 7]), "event must be"),
        (([1, 2], ["A"]), "one length"),
        (([1, 2],), "3 or more repairs"),
        (([2, 2, 2], list("ABC")), "at the end of observation"),
    ],
)
def test_bad_histories(arguments, message):
    with pytest.raises(lm.InputError, match=message):
        lm.fit_repairs(lm.RepairHistory(*arguments))
