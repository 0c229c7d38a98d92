"""Every task, solved as a beginner might: by loops and from the definitions.

These share no route with the book's solutions or with rrelab. Some call earlier ones.
"""

import inspect

import numpy as np


def difference_table(treated, control):
    return [[t - c for c in control] for t in treated]


def average_ranks(values):
    in_order, ranks = sorted(values), []
    for value in values:
        places = [place + 1 for place in range(len(values)) if in_order[place] == value]
        ranks.append(sum(places) / len(places))
    return ranks


def exact_pvalue(treated, control):
    from fractions import Fraction

    y = list(treated) + list(control)
    observed, as_large, assignments = sum(average_ranks(y)[: len(treated)]), 0, 0
    for bits in range(2 ** len(y)):
        picked = [unit for unit in range(len(y)) if bits >> unit & 1]
        if len(picked) == len(treated):
            ranks = average_ranks(y)
            assignments += 1
            as_large += sum(ranks[unit] for unit in picked) >= observed
    return Fraction(as_large, assignments)


def neyman_error(treated, control):
    total = 0
    for arm in treated, control:
        mean = sum(arm) / len(arm)
        total += sum((y - mean) ** 2 for y in arm) / (len(arm) - 1) / len(arm)
    return total**0.5


def rank_estimate(treated, control):
    leads = sorted(lead for row in difference_table(treated, control) for lead in row)
    return (leads[(len(leads) - 1) // 2] + leads[len(leads) // 2]) / 2


def exact_interval(treated, control, alpha):
    from itertools import combinations

    m, n = len(treated), len(control)
    law = [sum(pick) - sum(range(m)) for pick in combinations(range(m + n), m)]

    def accepted(effect):
        won = sum(t - effect > c for t in treated for c in control)
        return min(sum(u <= won for u in law), sum(u >= won for u in law)) > alpha / 2 * len(law)

    steps = [-np.inf, *sorted({t - c for t in treated for c in control}), np.inf]
    low = min(step for step in steps if accepted(step + 0.01))
    return [low, max(step for step in steps if accepted(step - 0.01))]


def breakdown_search(estimator, treated, control):
    clean, k = estimator(treated, control), 0
    while True:
        k += 1
        for arm in 0, 1:
            for push in 1e9, -1e9:
                arms = [treated.copy(), control.copy()]
                arms[arm][-k:] += push
                if abs(estimator(*arms) - clean) > 1e6:
                    return k


def close_pair_rate(b, h):
    close = 0
    for i in range(len(b)):
        for j in range(len(b)):
            if i != j and 0 <= b[j] - b[i] < h / len(b) ** 0.5:
                close += 1
    return close / h / len(b) ** 1.5


def histogram_efficiency(heights):
    mean = second = square = 0
    for left, height in enumerate(heights):
        f = height / sum(heights)
        mean += f * ((left + 1) ** 2 - left**2) / 2
        second += f * ((left + 1) ** 3 - left**3) / 3
        square += f * f
    return 12 * (second - mean**2) * square**2


def adjusted_estimate(y, z, x):
    centred = x - x.mean(axis=0)

    def residuals(values):
        slopes = np.linalg.solve(centred.T @ centred, centred.T @ values)
        return values - values.mean() - centred @ slopes

    ry, rz, units = residuals(y), residuals(z * 1.0), range(len(y))
    pairs = [(i, j) for i in units for j in units if z[i] and not z[j]]
    return np.median([(ry[i] - ry[j]) / (rz[i] - rz[j]) for i, j in pairs])


def pairwise_effect(a, b):
    from itertools import permutations
    from statistics import median

    return median(a[i] - b[j] for i, j in permutations(range(len(a)), 2))


def stephenson_pvalue(treated, control, s):
    from fractions import Fraction
    from itertools import combinations

    y = [*treated, *control]
    scores = [Fraction(0)] * len(y)
    for some in combinations(range(len(y)), s):
        tops = [i for i in some if y[i] == max(y[k] for k in some)]
        for i in tops:
            scores[i] += Fraction(1, len(tops))
    totals = [sum(pick) for pick in combinations(scores, len(treated))]
    return sum(total >= totals[0] for total in totals) / len(totals)


def largest_effects(treated, control, alpha):
    from itertools import combinations

    m, bounds = len(treated), []
    law = [sum(pick) - sum(range(m)) for pick in combinations(range(m + len(control)), m)]
    for j in range(m):
        for effect in [-np.inf, *sorted(t - c for t in treated for c in control)]:
            won = sum(t - c > effect for t in sorted(treated)[: m - j] for c in control)
            if sum(u >= won for u in law) > alpha * len(law):
                bounds.append(effect)
                break
    return bounds


def normal_pvalue(treated, control):
    from collections import Counter
    from math import erfc

    y, m, n = [*treated, *control], len(treated), len(control)
    lost = sum(t**3 - t for t in Counter(y).values()) / (len(y) * (len(y) - 1))
    distance = abs(sum(average_ranks(y)[:m]) - m * (len(y) + 1) / 2) - 0.5
    return min(1, erfc(distance / (m * n / 6 * (len(y) + 1 - lost)) ** 0.5))


def normal_interval(treated, control, alpha):
    from statistics import NormalDist

    m, n = len(treated), len(control)
    apart = average_ranks([*treated, *(control + 1e-7)])
    spread = (m * n / (m + n - 1) * np.var(apart)) ** 0.5
    c = int((m * n / 2 - 0.5 + NormalDist(0, spread).inv_cdf(alpha / 2)) // 1)
    leads = sorted(t - other for t in treated for other in control)
    return leads[c], leads[m * n - c - 1]


def win_probability(treated, control):
    won = 0
    for t in treated:
        for c in control:
            won += 1 if t > c else 0.5 if t == c else 0
    return won / (len(treated) * len(control))


def stratified_estimate(y, z, strata):
    from fractions import Fraction

    units = range(len(y))
    pairs = [(i, j) for i in units for j in units if z[i] and not z[j] and strata[i] == strata[j]]
    leads = [(y[i] - y[j], Fraction(1, list(strata).count(strata[i]) + 1)) for i, j in pairs]

    def statistic(effect):
        return sum(weight if lead > effect else -weight for lead, weight in leads)

    last = max(lead for lead, _ in leads if statistic(lead - 0.01) > 0)
    return (last + min(lead for lead, _ in leads if statistic(lead + 0.01) < 0)) / 2


def signed_rank_pvalue(gaps):
    signed = [r * np.sign(gap) for r, gap in zip(average_ranks(abs(gaps)), gaps, strict=True)]
    totals = [0]
    for rank in signed:
        totals = [total + sign * rank for total in totals for sign in (1, -1)]
    return sum(abs(total) >= abs(sum(signed)) for total in totals) / len(totals)


def planned_power(rate, effect, m, n, alpha):
    from statistics import NormalDist

    error = (12 * m * n / (m + n) * rate**2) ** -0.5
    edge, estimate = NormalDist(0, error).inv_cdf(1 - alpha / 2), NormalDist(effect, error)
    return 1 - estimate.cdf(edge) + estimate.cdf(-edge)


def report(y, z, x):
    treated, control = y[z], y[~z]
    found = {"adjusted": adjusted_estimate(y, z, x), "wins": win_probability(treated, control)}
    found["low"], found["high"] = normal_interval(treated, control, alpha=0.05)
    found["pvalue"] = normal_pvalue(control=control, treated=treated)
    return found | {"estimate": rank_estimate(treated, control)}


def code_of(function):
    """The text that a reader would type, given the function's name."""
    return inspect.getsource(globals()[function])
