"""The speed targets of the overhaul and fleet models."""

from collections.abc import Callable

import lccmaint as lm


def six_overhaul_models(scale: int) -> Callable[[], object]:
    line = lm.LinearImprovement(4000)
    since_overhaul = lm.SShapedImprovement(12_000, 7.29, 1.1)
    since_replacement = lm.SShapedImprovement(20_000, 5.8, 0.89)
    searches = [
        (
            lm.Overhaul(
                [4000, 8000],
                replacement_cost=70_000 + 1000 * case,
                overhaul_cost=5000,
                improvement=improvement,
                since=since,
            ),
            spacing,
        )
        for case in range(scale)
        for since, curve in [("overhaul", since_overhaul), ("replacement", since_replacement)]
        for improvement, spacing in [(line, "free"), (curve, "equal"), (curve, "free")]
    ]
    return lambda: [model.optimum(spacing=spacing) for model, spacing in searches]


def age_standards(scale: int) -> Callable[[], object]:
    return lambda: lm.Fleet(
        5000 * scale,
        mean_usage=14_487,
        full_time_usage=20_000,
        purchase_price=10_000,
        operating_cost=lambda usage, cumulative: 0.005 * usage**0.5 * cumulative**0.7,
        discount_rate=0.1,
    ).optimum(max_age=40)


JOBS: dict[str, tuple[str, Callable[[int], Callable[[], object]]]] = {
    "All six overhaul models": ("about 2 s", six_overhaul_models),
    "Every age standard to 40 years, 5,000 vehicles": ("about 1 s, under 500 MB", age_standards),
}
