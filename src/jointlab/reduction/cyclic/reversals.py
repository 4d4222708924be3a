"""Where a record turns round, and whether it does so often enough to be a cyclic test."""

from itertools import pairwise

import numpy as np

from jointlab.reduction.series import Array, highest_so_far, largest, median, spread

#: White noise of a million samples spans about ten standard deviations.
NOISE_SPAN = 10.0
#: The least retreat that can be a reversal, as shares of the travel: protocols start at about 1% of their last
#: amplitude, and a coarsely sampled cycle must not pass for noise.
MIN_RETREAT, MAX_NOISE = 0.002, 0.05
#: A leg this long, as a share of the travel, is a stroke of the machine even if a broken joint carries nothing.
LONG_LEG = 0.1
#: A shorter leg is a stroke when the load follows it, by this share of its own level and of the record's peak.
LOAD_SWING, MIN_SWING = 1 / 3, 0.02
#: A fracture sheds most of its load between two samples; a machine that unloads does not.
SUDDEN = 0.5
#: A load that falls this many times faster than the leg advances, each as a share of its range, is unloading.
#: Walking back from the turn, the corner is passed once that measure has dropped by the second figure.
UNLOADING_SLOPE, PAST_CORNER = 4.0, 0.1
#: One or two loops are a pre-loading, as in EN 26891. Three are repeated loading.
MIN_RELOADINGS = 3
#: A record is reversed when load and displacement both reach this share of the main direction's in the other.
REVERSED = 0.2
#: There, a step back by under this share of the stroke that it interrupts is no cycle.
SMALL_REVERSAL = 0.2
#: In a cyclic test the load follows nearly every leg; in noise it follows half of them.
MIN_FOLLOWING = 0.75
#: A record of turning points mostly strides this share of its range, and travels that range this many times.
LONG_STRIDE, MIN_CROSSINGS = 0.02, 4.0


def cyclic_turns(disp: Array, load: Array, furthest_back: float) -> list[int] | None:
    """Indices of the start, every reversal and the last extreme of a cyclic record; None for any other record."""
    if len(disp) < 5:
        return None
    travel = spread(disp)
    if not furthest_back > MIN_RETREAT * travel > 0:
        return None
    noise = 0.0 if zigzags_in_step(disp, load, furthest_back) else _noise(disp)
    retreat = min(max(NOISE_SPAN * noise, MIN_RETREAT * travel), MAX_NOISE * travel)
    turns = _extremes(disp, retreat) if furthest_back > retreat else []
    if len(turns) < 4:
        return None
    peak = largest(np.abs(load))
    turns[1:-1] = [_corner(disp, load, start, end, peak) for start, end in pairwise(turns[:-1])]

    def follows(start: int, end: int) -> bool:
        pull: Array = load[start : end + 1] * np.sign(disp[end] - disp[start])
        before, most = pull.item(0), largest(pull)
        return most - before > max(LOAD_SWING * max(abs(before), abs(most)), MIN_SWING * peak)

    def is_stroke(start: int, end: int) -> bool:
        length = abs(disp[end] - disp[start])
        if length >= LONG_LEG * travel:
            return True
        if length < retreat or not follows(start, end):
            return False
        leg = load[start : end + 1]
        sheds = abs(leg[-1]) < abs(leg[0]) and leg[-1] / leg[0] > -REVERSED
        return not (sheds and largest(np.abs(leg[1:] - leg[:-1])) > SUDDEN * spread(leg))

    strokes: list[int] = []
    for turn in turns:
        strokes.append(turn)
        while len(strokes) >= 4:
            before, inner, after = (abs(disp[end] - disp[start]) for start, end in pairwise(strokes[-4:]))
            if inner > min(before, after) or is_stroke(strokes[-3], strokes[-2]):
                break
            del strokes[-3:-1]
    while len(strokes) > 1 and not is_stroke(strokes[0], strokes[1]):
        del strokes[0]
    while len(strokes) > 1 and not is_stroke(strokes[-2], strokes[-1]):
        del strokes[-1]

    legs = list(pairwise(strokes))
    if len(legs) < 3 or _is_noise(disp, load, strokes):
        return None
    reloadings = sum(
        disp[end] < disp[start] and follows(start, end) and follows(end, again)
        for (start, end), (_, again) in pairwise(legs)
    )
    reversed_ = any(
        load[start : end + 1].min() < -REVERSED * peak and disp[end] - disp[0] < -REVERSED * (disp.max() - disp[0])
        for start, end in legs[:-1]
    )
    if reversed_:
        return _without_small_reversals(disp - disp[0], strokes)
    return strokes if reloadings >= MIN_RELOADINGS else None


def zigzags_in_step(disp: Array, load: Array, furthest_back: float) -> bool:
    """Whether a record crosses its range again and again in long strides, with the load going the same way."""
    if len(disp) < 5 or not furthest_back > spread(disp) / 2:
        return False
    strides = disp[1:] - disp[:-1]
    if median(np.abs(strides)) < LONG_STRIDE * spread(disp) or np.abs(strides).sum() < MIN_CROSSINGS * spread(disp):
        return False
    return bool(abs(np.sign(strides * np.diff(load)).mean()) > MIN_FOLLOWING)


def _without_small_reversals(disp: Array, turns: list[int]) -> list[int]:
    """The turns of a reversed-cyclic record, less each short step back within a stroke, on one side of the start."""
    kept: list[int] = []
    for turn in turns:
        kept.append(turn)
        if len(kept) >= 4:
            start, top, back, end = disp[kept[-4:]].tolist()
            inner, outer = abs(back - top), (abs(top - start), abs(end - back))
            if top * back > 0 and inner <= min(outer) and inner < SMALL_REVERSAL * max(outer):
                del kept[-3:-1]
    return kept


def _corner(disp: Array, load: Array, start: int, end: int, peak: float) -> int:
    """Where a leg's loading ends. The load often falls before the gauge turns, through relaxation or a lag."""
    sign = np.sign(disp[end] - disp[start])
    advance = highest_so_far(sign * (disp[start : end + 1] - disp[start]))
    pull = sign * load[start : end + 1]
    if not advance[-1] > 0:
        return end
    height = max(spread(pull), MIN_SWING * peak) or 1.0
    backwards = (UNLOADING_SLOPE * advance / advance[-1] + pull / height)[:0:-1]
    passed = int((highest_so_far(backwards) - backwards > PAST_CORNER).argmax())
    return end - int(backwards[: passed or None].argmax())


def _is_noise(disp: Array, load: Array, turns: list[int]) -> bool:
    """Whether a channel jumps about from sample to sample, and not because the record holds only the reversals."""
    if all(2 * NOISE_SPAN * _noise(channel) < np.ptp(channel) for channel in (disp, load)):
        return False
    return bool(np.mean(np.diff(disp[turns]) * np.diff(load[turns]) > 0) < MIN_FOLLOWING)


def _noise(values: Array) -> float:
    """Standard deviation of a channel's noise, from the median second difference at a few hundred places."""
    step = max(1, len(values) // 256)
    bends = np.abs(values[:-2:step] - 2 * values[1:-1:step] + values[2::step])
    bends.sort()
    return float(bends[len(bends) // 2]) / (0.6745 * 6**0.5)


def _extremes(disp: Array, retreat: float) -> list[int]:
    """Index 0, then by turns each maximum and minimum that the record leaves by more than `retreat`, then the last."""
    turns, start, sign, span = [0], 0, 1.0, 8192
    while True:
        # Looking only a little further than the last leg keeps the search linear in a record of many cycles.
        ahead = sign * disp[start : start + span]
        turned = highest_so_far(ahead) - ahead > retreat
        end = int(turned.argmax())
        if not turned[end] and start + span < len(disp):
            span *= 4
            continue
        start += int(ahead[: end or None].argmax())
        if start > turns[-1]:
            turns.append(start)
        if not turned[end]:
            return turns
        sign, span = -sign, 2 * end + 16
