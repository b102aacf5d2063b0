"""A ripple diagnosis in sentences."""

from collections.abc import Mapping
from typing import Any

from hil.fitting.wording import decibels, length_text, length_with_u, with_u
from hil.units import frequency_text

Summary = Mapping[str, Any]

_SHOWN = 3  # alternatives, and further matches, that a sentence names
_FIGURES = 4  # no guide's size and filling are known better
_STRONG_DB = -30.0
_UNSTATED_BENCH_DB = -50.0


def describe(summary: Summary) -> list[str]:
    lines = [_headline(summary)]
    for number, source in enumerate(summary["sources"], 1):
        lines.append(f"{number}. {_sentences(source, summary)}")
    for source in summary["at_port"]:
        lines.append(f"At the port itself: a reflection of {_level(source)}.")
    if summary["slow_ripple_db"] > max(
        0.4 * summary["ripple_db"], 5 * summary["residual_db"], 0.002
    ):
        lines.append(
            f"{summary['slow_ripple_db']:.2g} dB of the ripple is too slow to trace in this band, "
            "and is taken as baseline."
        )
    if beat := _beat(summary):
        lines.append(beat)
    if bench := summary["bench_ripple"]:
        places = "; ".join(
            f"{length_text(source['spacing_m']['value'])}, {decibels(source['level_db']['value'])}"
            for source in bench
        )
        lines.append(f"Not counted, since the bench's own mismatch can make as much: {places}.")
    elif not summary["states_uncertainty"] and any(map(_could_be_bench, summary["sources"])):
        lines.append(
            "The data state no mismatch for the bench, whose own can make a weak ripple too. "
            "One that stays when the part is swapped for a plain guide is the bench's."
        )
    return [*lines, _range(summary)]


def sweep_warning(summary: Summary) -> list[str]:
    sweep = summary["whole_part_sweep"]
    if not (sweep and sweep["needed"]):
        return []
    step = frequency_text(float(f"{sweep['step_hz']:.3g}"))
    return [
        f"The frequency step sees {length_text(summary['max_spacing_m'])} of a part "
        f"{length_text(summary['length_m'])} long. To see it all, step by {step} or less: "
        f"{sweep['points']:,} points over this span, or as many as now over a narrower one."
    ]


def title(cause: Summary) -> str:
    """The mechanism, in a few words."""
    if cause["mode"] is None:
        return "Reflections"
    return f"Trapped {cause['mode']}" if cause["trapped"] else f"{cause['mode']} conversion"


def _headline(summary: Summary) -> str:
    count, trace = len(summary["sources"]), summary["trace"]
    noun = "reflection" if summary["measures"] == "distance" else "source"
    found = f"{count} {noun}{'s' * (count > 1)}" if count else f"no {noun}"
    if summary["reading"] == "transmission":
        return (
            f"{trace} ripples {summary['ripple_db']:.3g} dB peak to peak, noise included: {found} "
            f"found, leaving {summary['residual_db']:.2g} dB rms."
        )
    left = f"leaving {decibels(summary['residual_db'], 0)}"
    if summary["reading"] == "reflection":
        return f"Distance to fault from {trace}: {found} found beyond the port, {left}."
    return f"{trace} has no phase, so it gives spacings and not distances: {found} found, {left}."


def _sentences(source: Summary, summary: Summary) -> str:
    what = _what(source)
    text = f"{what[0].upper()}{what[1:]}, {_level(source)}"
    if matches := source["matches"]:
        text += f", which matches {_match(matches[0])}"
        text += "".join(f", or {_match(match)}" for match in matches[1:_SHOWN])
    elif summary["components"]:
        text += ", which matches none of the components"
    return " ".join([f"{text}.", *_caveats(source), *_alternatives(source, summary)])


def _what(cause: Summary, brief: bool = False) -> str:
    spacing = cause["spacing_m"]
    length = length_text(spacing["value"]) if brief else length_with_u(spacing, _FIGURES)
    if cause["measures"] == "distance":
        trip = "" if brief else f" (round trip {with_u(cause['delay_s'], 'ns', 1e9, _FIGURES)})"
        return f"a reflection {length} from the port{trip}"
    if cause["mode"] is None:
        return f"two reflections {length} apart"
    if cause["trapped"]:
        return f"{cause['mode']} trapped between places {length} apart"
    return f"{cause['mode']} conversion over {length}"


def _level(source: Summary) -> str:
    level = source["level_db"]
    text = with_u(level, "dB", figures=3)
    low, high = source["level_range_db"]
    if high - low > 3 + 12 * level["u"]:
        text += f" (up to {decibels(high, 0)} in the band)"
    return text


def _match(match: Summary) -> str:
    return f"{' and '.join(match['components'])} ({length_text(match['spacing_m'])})"


def _caveats(source: Summary) -> list[str]:
    caveats = {
        "extended": "It is no clean single echo: several may lie too close to resolve, or the "
        "guide's size may be a little off.",
        "aliased": "The step is too coarse for this ripple, so confirm it with a finer one.",
        "outside_part": "That is more than the part's length: look to the bench, or check the "
        "guide and the length.",
        "few_periods": "The band holds few of its periods, so it may be a bend in the loss curve.",
    }
    said = [text for key, text in caveats.items() if source[key]]
    if source["harmonics"] and source["level_db"]["value"] > _STRONG_DB:
        what = "harmonics" if source["measures"] == "spacing" else "multiple bounces"
        said.append(f"Its {what} are counted with it.")
    return said


def _alternatives(source: Summary, summary: Summary) -> list[str]:
    # The endless aliases of a line without dispersion are covered by the sentence on range.
    others = [
        other
        for other in source["alternatives"]
        if not other["aliased"] or other["matches"] or summary["length_m"]
    ]
    if not others:
        return []
    names = [_what(other, brief=True) for other in others[:_SHOWN]]
    if len(others) > _SHOWN:
        names.append(f"{len(others) - _SHOWN} more")
    listed = names[0] if len(names) == 1 else f"{', '.join(names[:-1])} or {names[-1]}"
    return [f"This sweep cannot tell it from {listed}."]


def _beat(summary: Summary) -> str:
    """Two reflections ripple |S11| with a period of one over the delay between them."""
    reflections = [*summary["at_port"], *summary["sources"]]
    if summary["measures"] != "distance" or len(reflections) < 2:
        return ""
    first, second = sorted(reflections, key=lambda source: -source["level_db"]["value"])[:2]
    delay_s = abs(first["delay_s"]["value"] - second["delay_s"]["value"])
    period = frequency_text(float(f"{1 / delay_s:.4g}"))
    return (
        f"The two strongest are {delay_s * 1e9:.3g} ns apart, and make the magnitude ripple "
        f"every {period}."
    )


def _could_be_bench(source: Summary) -> bool:
    weak = source["level_db"]["value"] < _UNSTATED_BENCH_DB
    return weak and source["mode"] is None and not source["matches"]


def _range(summary: Summary) -> str:
    farthest, resolution = (length_text(summary[key]) for key in ("max_spacing_m", "resolution_m"))
    span = f"out to {farthest}"
    if summary["measures"] == "spacing":
        span = f"{length_text(summary['min_spacing_m'])} to {farthest} apart"
    text = (
        f"This sweep sees reflections {span}, with a resolution of {resolution}, down to about "
        f"{decibels(summary['detection_limit_db'], 0)}"
    )
    if summary["unexplained"]:
        text += " where nothing masks them"
    if summary["length_m"] is None:
        return f"{text}; farther ones may be missed or read too near."
    if summary["length_m"] < summary["min_spacing_m"]:
        return (
            f"{text}. The part is shorter than that, and needs a wider band or a reflection trace."
        )
    return f"{text}." if summary["whole_part_sweep"]["needed"] else f"{text}: the whole part."
