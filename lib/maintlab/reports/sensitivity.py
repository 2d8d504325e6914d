"""Which inputs move a plan's result, in words and in a figure."""

from collections.abc import Callable

from maintlab.decisions.uncertainty import Kind, sensitivities
from maintlab.decisions.words import in_figures
from maintlab.figures import literal, show_figure, show_text, subplots
from maintlab.figures.plots import tornado

_LIVES = {"life": "life", "defect": "time to a defect", "delay": "delay to failure"}
_PARAMETERS = {
    "shape": "wear-out shape of the {}",
    "scale": "typical {}",
    "mean": "mean {}",
    "median": "median {}",
    "sigma": "spread of the {}",
    "sd": "spread of the {}",
    "low": "shortest {}",
    "high": "longest {}",
    "location": "shortest {}",
}
_EVENTS = {
    "failure": "a failure",
    "inspection": "an inspection",
    "repair": "a repair",
    "replacement": "a replacement",
}
_AMOUNTS = {"costs": "cost", "downtime": "downtime", "setup": "set-up cost"}
_RAMPS = {"defect_rate": "rate of defects", "detection": "chance of detection"}
_WORDS = {
    **{
        f"{a}.{b}": form.format(life)
        for a, life in _LIVES.items()
        for b, form in _PARAMETERS.items()
    },
    **{
        f"{a}.{b}": f"{what} of {event}"
        for a, what in _AMOUNTS.items()
        for b, event in _EVENTS.items()
    },
    **{f"{key}.limit": f"final {words}" for key, words in _RAMPS.items()},
    **{f"{key}.drop": f"early dip in the {words}" for key, words in _RAMPS.items()},
    **{f"{key}.speed": f"rise of the {words}" for key, words in _RAMPS.items()},
    **_RAMPS,
    "costs.preventive": "cost of planned work",
    "costs.acquisition": "price of a unit",
    "repairs.cost_growth": "growth in the cost of repairs",
    "repairs.life_factor": "share of life that a repair restores",
    "discount_rate": "discount rate",
    "age": "age at the start",
    "cost": "cost of a renewal",
}


def in_words(name: str) -> str:
    """`typical life (pump A)`, for `pump A.life.scale`."""
    if name.removeprefix("every ") in _WORDS:
        return _WORDS[name.removeprefix("every ")] + " of every component" * name.startswith(
            "every "
        )
    key = max((key for key in _WORDS if name.endswith(f".{key}")), key=len, default="")
    return f"{_WORDS[key]} ({name.removesuffix(f'.{key}')})" if key else name


def show_sensitivity(case: Kind, measure: Callable[[Kind], float], label: str) -> None:
    """How the `measure`, with a `label` like `Cost (EUR)`, moves with its eight chief inputs."""
    noun, _, unit = (label[0].lower() + label[1:]).removesuffix(")").partition(" (")
    ranked = list(sensitivities(case, measure).items())[:8]
    if not ranked:
        show_text(f"No input changes the {noun} when it moves by 10%.")
        return
    effects, base = {in_words(name): pair for name, pair in ranked}, measure(case)
    first, pair = next(iter(effects.items()))
    moves = [(way, x) for way, x in zip(("lower", "higher"), pair, strict=True) if x == x]
    digits = next(
        (d for d in range(3, 9) if all(in_figures(x, d) != in_figures(base, d) for _, x in moves)),
        3,
    )
    unit = unit if unit[:1] in "%" else f" {unit}"
    words = f"The {noun}, now {in_figures(base, digits)}{unit}, depends most on the {first}."
    for way, value in moves:
        verb = "rises to" if value > base else "falls to"
        if abs(value - base) <= 1e-12 * abs(base):  # the same sum, in another order
            verb = "stays at"
        words += f" If that is 10% {way}, the {noun} {verb} {in_figures(value, digits)}{unit}."
    show_text(words)
    figure, ax = subplots(height=1.2 + 0.42 * len(effects))
    tornado(ax, {name[0].upper() + name[1:]: pair for name, pair in effects.items()}, base)
    ax.set_xlabel(literal(label[0].upper() + label[1:]))
    missing = any(x != x for pair in effects.values() for x in pair)
    caption = "The plan is held fixed while one input changes."
    show_figure(figure, caption + " A bar is missing where the input cannot go that far." * missing)
