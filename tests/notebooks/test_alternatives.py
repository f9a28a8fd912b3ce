import numpy as np
import pytest
import yaml
from spread import seeds
from spreadsheets import recalculate, values
from studies import lccmaint, stored, write

from lccmaint.errors import InputError
from lccmaint.studies.alternatives.parameters import Parameters

SAMPLE = """
study_period: 40
discount_rate: 3.5%
timing: end_of_year
options:
  Gas boiler:
    Boiler: {amount: 20000, life: 15}
    Fuel: {amount: 4000, every: 1, escalation: 2%}
    Flue repair: {amount: 1500, year: 8}
  Heat pump:
    Unit: {amount: {min: 38000, likely: 42000, max: 55000}, life: 20}
    Power: {amount: 2100, every: 1}
    Compressor:
      lifetime: {distribution: weibull, shape: 3, scale: 12}
      preventive_cost: 3000
      failure_cost: 9000
"""
EVERY_KEY = """
study_period: 22
nominal_discount_rate: {1: 6%, 11: 4.5%}
inflation: 2%
timing: mid_year
items: items.csv
prices: {Gas: {amount: {min: 1, likely: 2, max: 4}, nominal_escalation: [5%, 1%, 3%]}}
options:
  Zinc:
    Fuel: {quantity: 700, price: Gas, every: 1, start: 2, until: 20}
    Roof: {amount: 9000, life: 8, year: 1, escalation: 1%}
    Plant: {quantity: 2, price: 800, residual_value: 300, escalation: -1%}
  Alloy:
    Fence: {amount: 2000, life: 9, residual_share: 10%}
    Pump:
      lifetime: {distribution: gamma, mean: 6, sd: 3}
      preventive_cost: 900
      failure_cost: 4000
      replace_at: 4.3
  Nothing:
"""
ITEMS = "option,item,amount,every,escalation\nZinc,Paint,500,4,2%\nAlloy,Rent,1200,1,\n"


def study(**options):
    return {"study_period": 10, "discount_rate": 0.05, "options": options}


def test_the_sample_of_the_design(run_notebook):
    run = run_notebook("alternatives", solutions=True, **yaml.safe_load(SAMPLE))
    v = 1.035 ** -np.arange(41.0)
    gas = 20_000 * (v[0] + v[15] + v[30] - v[40] / 3) + 1500 * v[8]
    gas += 4000 * v[1:] @ 1.02 ** np.arange(1, 41)
    compressor = run.names["breakdown"]["present_value"][-1]
    pump = 42_000 * (1 + v[20]) + 2100 * v[1:].sum() + compressor
    assert list(run.results["headline"].values()) == pytest.approx(
        ["Heat pump", pump, gas - pump, pump / v[1:].sum()]
    )
    assert run.results["monte_carlo"]["Heat pump"]["chance_cheapest"] > 0.99
    assert "warnings" not in run.results
    assert "first bought at its planned cost" in run.first_page
    assert run.names["by_hand"] == pytest.approx(run.names["package"])


def test_the_workbook_follows_its_inputs(tmp_path, run_notebook, monkeypatch):
    write(tmp_path / "items.csv", ITEMS)
    write(file := tmp_path / "all.yaml", "notebook: alternatives" + EVERY_KEY)
    lccmaint("run", file, "--out", tmp_path, "--format", "xlsx")
    changes = {"prices.Gas.amount.likely": 3, "options.Zinc.Roof.life": 5}
    changes |= {"options.Zinc.Fuel.every": 2, "prices.Gas.nominal_escalation[2]": 0.07}
    changes |= {"inflation": 0.03, "options.Alloy.Pump.failure_cost": 5000}
    path = tmp_path / "all" / "report.xlsx"
    same, changed = (x["Life-cycle costs"] for x in recalculate(path, {}, changes))
    assert list(stored(tmp_path / "all")["results"]["options"]) == ["Zinc", "Alloy", "Nothing"]
    for sheet in (same, values(path)["Life-cycle costs"]):
        checks = [row[2] for name, row in sheet.items() if ": " in str(name) and row[2]]
        assert checks == ["agrees"] * 9
    assert same["Cheapest option"][0] == "Nothing"

    given = yaml.safe_load(EVERY_KEY) | {"inflation": 0.03}
    given["prices"]["Gas"] = {"amount": 3, "nominal_escalation": [0.05, 0.01, 0.07]}
    given["options"]["Zinc"]["Roof"]["life"], given["options"]["Zinc"]["Fuel"]["every"] = 5, 2
    given["options"]["Alloy"]["Pump"]["failure_cost"] = 5000
    monkeypatch.setenv("LCCMAINT_NUMBERS_ONLY", "1")
    for name, each in run_notebook("alternatives", **given).results["options"].items():
        assert changed[f"LCC: {name}"][0] == pytest.approx(each["life_cycle_cost"], rel=1e-5)


def read(save, content, **more):
    path = save(content)
    return Parameters.read(study() | {"items": path.name} | more, lambda _: path).read_items()


def test_a_spreadsheet_gives_the_items_of_its_twin(save):
    twin = Parameters.read(yaml.safe_load(SAMPLE)).options
    del twin["Heat pump"]["Compressor"]
    head = ["Alternative", "Item", "Cost", "Min", "Max", "Year", "Every", "Life", "Escalation"]
    rows = [
        ["Gas boiler", "Boiler", 20_000, None, None, None, None, 15, None],
        ["Gas boiler", "Fuel", 4000, None, None, None, 1, None, 0.02],
        ["Gas boiler", "Flue repair", 1500, None, None, 8, None, None, None],
        ["Heat pump", "Unit", 42_000, 38_000, 55_000, None, None, 20, None],
        ["Heat pump", "Power", 2100, None, None, None, 1, None, None],
    ]
    text = "\n".join(";".join(str(cell or "") for cell in row) for row in [head, *rows])
    percent = text.replace("Escalation", "Escalation (%)").replace("0.02", "2")
    for content in ([head, *rows], text.replace("0.02", "2,0 %"), percent):
        table = read(save, content)
        assert (table.options, table.account.cautions) == (twin, [])
    table = read(save, "option,item,amount,frequency\nA,Fuel,5,annual\nB,Fuel,6,annual")
    assert "'frequency'" in table.account.cautions[0]


def test_a_shared_price_in_a_spreadsheet_may_have_a_digit_in_its_name(save):
    text = "option,item,quantity,price,every\nA,Carbon,5,CO2,1\nB,Carbon,3,CO2,1"
    table = read(save, text, prices={"CO2": 80})
    assert [items["Carbon"].price for items in table.options.values()] == ["CO2", "CO2"]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("A,Fuel,5,,1,2", "row 3.*may be a percentage"),
        ("A,Fuel,5,3,1,", "row 3.*Fuel.*every and year contradict"),
        ("A,Fuel,5,30,,", "table.csv: A, Fuel: year is 30, outside"),
        ("A,Total,9,,,", "row 3.*looks like a total"),
        ("A,Fuel,9,,annual,", "row 3.*write 1 for every year"),
        ("A,Roof,5,,,", "row 3.*has this item already"),
    ],
)
def test_a_mistake_in_a_spreadsheet_names_its_row(save, row, message):
    with pytest.raises(InputError, match=message):
        read(save, f"option,item,amount,year,every,escalation\nA,Roof,9,1,,\n{row}\nB,Roof,8,2,,")


@pytest.mark.parametrize(
    ("item", "message"),
    [
        ("{amount: 1, year: 41}", "Gas, Fuel: year is 41, outside the study period"),
        ("{amount: 1, every: 1, life: 5}", "Gas, Fuel: every and life contradict"),
        ("{amount: {min: 5, likely: 2, max: 9}}", "Gas, Fuel: amount: the range is out of order"),
        ("{amount: 1, escalation: 2}", "options.Gas.Fuel.escalation: is 2 meant as 2 %"),
        ("{amount: {min: 5, max: 9}}", "options.Gas.Fuel.amount.likely: is required"),
    ],
)
def test_bad_input_exits_2_and_names_the_item(tmp_path, item, message):
    text = "notebook: alternatives\nstudy_period: 40\ndiscount_rate: 3%\noptions: {Gas: {Fuel: "
    write(file := tmp_path / "bad.yaml", text + item + "}}")
    assert message in lccmaint("run", file, "--out", tmp_path, status=2).stderr


def test_nothing_is_taken_from_the_example(run_notebook):
    with pytest.raises(InputError, match="options: is required"):
        run_notebook("alternatives", study_period=10, discount_rate=0.03)


def test_a_tie_and_a_lopsided_range_are_said(run_notebook, monkeypatch):
    monkeypatch.setenv("LCCMAINT_NUMBERS_ONLY", "1")
    risky = {"x": {"amount": {"min": 90, "likely": 100, "max": 400}}}
    run = run_notebook("alternatives", **study(Risky=risky, Safe={"x": {"amount": 100}}))
    assert run.answer.startswith("Risky and Safe cost the same")
    assert "Safe costs" in run.results["warnings"][0]
    assert "SIR and AIRR are undefined" in run.text


def spread_inputs(seed):
    """One to four options, over 1 to 150 years, with lives from weeks to centuries."""
    generator = np.random.default_rng(seed)
    years, size = int(150 ** generator.uniform()), 10 ** generator.uniform(0, 7)

    def option():
        a, b, c, d = (size * generator.uniform(0.1, 1, 4)).tolist()
        life = {"distribution": "weibull", "shape": generator.uniform(0.7, 5)}
        life["scale"] = max(10 ** generator.uniform(-1.3, 2.3), years / 100)
        return {
            "Buy": {"amount": {"min": a / 2, "likely": a, "max": 1.5 * a}, "life": int(1 + b % 40)},
            "Run": {
                "amount": b / 8 - c / 30,
                "every": 1,
                "escalation": generator.uniform(-0.03, 0.04),
            },
            "Part": {"lifetime": life, "preventive_cost": c / 20, "failure_cost": d / 4},
        }

    return {
        "study_period": years,
        "discount_rate": [0, 0.03, 0.25, {1: 0.05, 4: 0.01}][generator.integers(4)],
        "timing": ["end_of_year", "mid_year"][generator.integers(2)],
        "options": {name: option() for name in "DCBA"[: 1 + seed % 4]},
        "draws": 2000,
    }


@pytest.mark.parametrize("seed", seeds(4))
def test_page_one_names_the_cheapest_option(run_notebook, monkeypatch, seed):
    monkeypatch.setenv("LCCMAINT_NUMBERS_ONLY", "1")
    run = run_notebook("alternatives", **spread_inputs(seed))
    headline, text = run.results["headline"], run.names["report"].text
    costs = {name: each["life_cycle_cost"] for name, each in run.results["options"].items()}
    name, least = headline["cheapest"], min(costs.values())
    assert headline["life_cycle_cost"] == costs[name] == least
    assert headline["net_savings"] == pytest.approx(costs["D"] - least)
    assert text("life-cycle cost of {x:~money}", x=least).replace("\xa0", " ") in run.answer
    assert (f"{name} costs least" in run.answer) == (len(costs) > 1)
    assert ("It saves" in run.answer) == (name != "D")
    drawn = run.results["monte_carlo"][name]
    assert drawn["mean"] == pytest.approx(least, abs=4.5 * drawn["sd"] / 2000**0.5)
