"""Simulated repairs and ratings. They share no code with the package."""

import numpy as np


def repair_ages(generator, shape, scale, q, ends):
    """The asset and the age of each repair under Kijima I, up to each asset's end."""
    ends = np.asarray(ends, float)
    asset, age, virtual = np.arange(ends.size), np.zeros(ends.size), np.zeros(ends.size)
    found = []
    while asset.size:
        survival = np.log(generator.random(asset.size)) - (virtual / scale) ** shape
        gap = scale * (-survival) ** (1 / shape) - virtual
        age, virtual = age + gap, virtual + q * gap
        going = age <= ends[asset]
        asset, age, virtual = asset[going], age[going], virtual[going]
        found.append((asset, age))
    return [np.concatenate(each) for each in zip(*found, strict=True)]


def work_orders(seed, shape, scale, q, ends, starts=0.0, cost=None):
    """The columns of a repair history. `cost` gives the mean cost of a repair by age."""
    generator, ends = np.random.default_rng(seed), np.asarray(ends, float)
    starts, assets = np.broadcast_to(starts, ends.shape), np.arange(ends.size)
    asset, age = repair_ages(generator, shape, scale, q, ends)
    asset, age = asset[age > starts[asset]], age[age > starts[asset]]
    columns = {
        "time": np.concatenate([age, starts, ends]),
        "asset": np.concatenate([asset, assets, assets]),
        "event": np.repeat(["repair", "start", "end"], [age.size, ends.size, ends.size]),
    }
    if cost:
        columns["cost"] = np.append(generator.gamma(3, cost(age) / 3), np.zeros(2 * ends.size))
    return columns


def repair_policy_cost(shape, scale, q, price, replacement, rate, age, cycles=20_000):
    """The EAC of replacing at this age."""
    _, ages = repair_ages(np.random.default_rng(5), shape, scale, q, np.full(cycles, age))
    cycle = np.sum(price(ages) * (1 + rate) ** -ages) / cycles + replacement * (1 + rate) ** -age
    return rate * cycle / (1 - (1 + rate) ** -age) if rate else cycle / age


def ratings(seed, stays, assets, visits, gaps):
    """The columns of ratings in the grades 0, 1, ... `gaps` are the least and the greatest."""
    generator = np.random.default_rng(seed)
    changes = generator.exponential(stays, (assets, len(stays))).cumsum(axis=1)
    first = generator.uniform(0, 0.7 * sum(stays), (assets, 1))
    times = first + generator.uniform(*gaps, (assets, visits)).cumsum(axis=1)
    grade = (times[:, :, None] > changes[:, None, :]).sum(axis=2)
    asset = np.repeat(np.arange(assets), visits)
    return {"time": times.ravel(), "asset": asset, "grade": grade.ravel()}


def inspection_cycles(generator, stays, costs, interval, repaired, grade, first):
    """From these grades to the next renewal: the lengths, and the times and amounts paid.

    `first` is the time of the first inspection, and `repaired` maps grades to their costs.
    """
    size, downtime = len(stays), costs.get("downtime_cost")
    spent = generator.exponential(stays, (grade.size, size)) * (np.arange(size) >= grade[:, None])
    changes, length, paid = spent.cumsum(axis=1), np.zeros(grade.size), []
    price = np.array([repaired.get(k, np.nan) for k in range(size)] + [costs["failure_cost"]])
    going, now = np.arange(grade.size), np.array(first, float)
    while going.size:
        failure = changes[going, -1]
        found = (now[:, None] >= changes[going]).sum(axis=1)
        noticed = (found == size) & (downtime is None)
        when = np.where(noticed, failure, now)
        amount = np.nan_to_num(price[found]) + costs["inspection_cost"] * ~noticed
        paid.append((going, when, amount))
        if downtime:  # paid at a random moment of the time spent failed
            down = (now - failure).clip(0)
            paid.append((going, now - down * generator.random(going.size), downtime * down))
        length[going] = when
        kept = np.isnan(price[found])
        going, now = going[kept], now[kept] + interval
    return length, *(np.concatenate(each) for each in zip(*paid, strict=True))


def inspection_policy_cost(stays, costs, interval, repaired, cycles=40_000):
    """The EAC of one new asset."""
    new, rate = np.zeros(cycles, int), costs.get("discount_rate", 0)
    arguments = stays, costs, interval, repaired, new, np.full(cycles, interval)
    length, _, when, amount = inspection_cycles(np.random.default_rng(6), *arguments)
    cycle = np.sum(amount * (1 + rate) ** -when) / cycles
    return rate * cycle / np.mean(1 - (1 + rate) ** -length) if rate else cycle / length.mean()
