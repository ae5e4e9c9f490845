"""Prints a figure beside its target."""

missed = []


def report(what, value, unit="", at_most=None, at_least=None):
    target = ""
    if at_most is not None or at_least is not None:
        met = value <= at_most if at_least is None else value >= at_least
        bound = f"at most {at_most:g}" if at_least is None else f"at least {at_least:g}"
        target = f"{bound}: {'met' if met else 'MISSED'}"
        missed.extend([what] * (not met))
    print(f"{what:<62}{value:>10,.1f} {unit:<6}{target}", flush=True)


def percentile(values, share):
    return sorted(values)[min(int(len(values) * share), len(values) - 1)]
