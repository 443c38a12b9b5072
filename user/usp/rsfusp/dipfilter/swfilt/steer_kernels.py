"""Fitting plane events to the windows of one column, and sharing them among the windows' traces.

Dips are in samples a trace or line. An event is held in a frame: a row in which the patch starts at
`Fit.margin`, with room on each side for the moveout.
"""

from typing import Any

import numpy as np

from rsfusp.dipfilter.swfilt.lanes import (
    load,
    ramp,
    routine,
    running_sum,
    splat,
    store,
    store_offsets,
    store_pair,
    total,
    totals,
)
from rsfusp.dipfilter.swfilt.steer_state import Blend, Fit, Work
from rsfusp.dipfilter.swfilt.window import LANES
from rsfusp.dsp.jit import kernel

Array = Any
# With the data's peak near 1, this keeps the 16th power of a variance within double precision.
_LEAST_VARIANCE = 1e-18
# A window that leaves less than this share of its energy needs no further event.
_EXPLAINED = 0.005
# The weight of a trace's own misfit beside the variance of the whole window.
_OWN_MISFIT = 0.2
# A place without data has no misfit. At the rim of a window this share of the energy stands in for it.
_DOUBT = 0.04
# Passes that refit crossing events, and the semblance below which one gives way until the last pass.
_SWEEPS, _SURE = 2, 0.5
# Patches fitted for one line before the next, so that the two share their traces in the cache.
_GROUP = 6


@routine
def _delays(x: Array, y: Array, count: int, p: float, q: float, bits: int, length: int, out: Array) -> None:
    """Offsets into rows of `length`, one for each phase, that read `count` places late by their moveout."""
    for j in range(0, count, LANES):
        store_offsets(out, j, load(x, j) * (p * (1 << bits)) + load(y, j) * (q * (1 << bits)), bits, length)


@routine
def _stack(fine: Array, fit: Fit, work: Work, n: int, at: int, event: int, events: int, margin: int) -> None:
    """Average the `n` traces along the dip of `event`, less the other `events`, to `margin` past the patch.

    Sets the event's mean and mean square and, with no margin, the traces' first moments in x and y.
    """
    dips, frame, x, y, delays = work.dips, work.means.shape[1], work.x, work.y, work.delays
    _delays(x, y, n, dips[event, 0], dips[event, 1], fit.phase_bits, fine.shape[3], delays[event])
    for other in range(events):
        if other != event:
            p, q = dips[event, 0] - dips[other, 0], dips[event, 1] - dips[other, 1]
            _delays(x, y, n, p, q, fit.phase_bits, frame, delays[other])
    wave, share, own, margin = work.waves.shape[1] * frame, 1 / n, delays[event], -(-margin // LANES) * LANES
    for t in range(-margin, len(fit.taper) + margin, 2 * LANES):
        mean = square = along = across = mean2 = square2 = along2 = across2 = splat(0)
        to = fit.margin + t
        for j in range(n):
            source = work.bases[j] + own[j] + at + t
            value, value2 = load(fine, source), load(fine, source + LANES)
            if events > 1:
                for other in range(events):
                    if other != event:
                        source = other * wave + delays[other, j] + to
                        value -= load(work.waves, source)
                        value2 -= load(work.waves, source + LANES)
            mean, mean2 = mean + value, mean2 + value2
            square, square2 = square + value * value, square2 + value2 * value2
            if not margin:
                along, along2 = along + value * x[j], along2 + value2 * x[j]
                across, across2 = across + value * y[j], across2 + value2 * y[j]
        store_pair(work.means, event * frame + to, mean * share, mean2 * share)
        store_pair(work.squares, event * frame + to, square * share, square2 * share)
        store_pair(work.moments, to, along * share, along2 * share)
        store_pair(work.moments, frame + to, across * share, across2 * share)


@routine
def _energies(fit: Fit, work: Work, event: int) -> tuple[float, float]:
    """The energy of an event over the patch, and that of the traces that it was averaged from."""
    coherent, whole, at = splat(0), splat(0), event * work.means.shape[1] + fit.margin
    for t in range(0, len(fit.taper), LANES):
        mean = load(work.means, at + t)
        coherent += mean * mean * load(fit.taper, t)
        whole += load(work.squares, at + t) * load(fit.taper, t)
    return total(coherent), total(whole)


@routine
def _refine(fit: Fit, work: Work, event: int) -> None:
    """One Gauss-Newton step of the dip of the event that was stacked last."""
    means, frame = work.means, work.means.shape[1]
    mean_x, mean_y, xx, xy, yy = work.shape[0], work.shape[1], work.shape[2], work.shape[3], work.shape[4]
    along, across, norm = splat(0), splat(0), splat(0)
    for t in range(0, len(fit.taper), LANES):
        to, at = fit.margin + t, event * frame + fit.margin + t
        near, far = load(means, at + 1) - load(means, at - 1), load(means, at + 2) - load(means, at - 2)
        slope = near * (2 / 3) - far * (1 / 12)
        weighted = slope * load(fit.inner_taper, t)
        norm += weighted * slope
        along += weighted * (load(work.moments, to) - load(means, at) * mean_x)
        across += weighted * (load(work.moments, frame + to) - load(means, at) * mean_y)
    scale = (total(norm) + 1e-36) * (xx * yy - xy * xy)
    a, b = total(along) / scale, total(across) / scale
    for axis, change in enumerate((xy * b - yy * a, xy * a - xx * b)):
        step, dip = fit.steps[axis], work.dips[event, axis]
        work.dips[event, axis] = min(max(dip + min(max(change, -step), step), fit.low[axis]), fit.high[axis])


@routine
def _moveout(fit: Fit, work: Work, event: int) -> int:
    """The whole samples within which an event moves over the window."""
    moveout = abs(work.dips[event, 0]) * fit.half[0] + abs(work.dips[event, 1]) * fit.half[1]
    return int(moveout + 1.01)


@routine
def _oversample(fit: Fit, work: Work, event: int, margin: int) -> None:
    """The event's waveform at every phase, to `margin` past the patch."""
    means, waves, filters = work.means, work.waves, fit.filters
    (phases, taps), frame = filters.shape, means.shape[1]
    for t in range(fit.margin - margin, fit.margin + len(fit.taper) + margin, LANES):
        at = event * frame + t
        store(waves, event * phases * frame + t, load(means, at))
        for phase in range(1, phases):
            early, late = splat(0), splat(0)
            for tap in range(taps // 2):
                early += load(means, at + tap + 1 - taps // 2) * filters[phase, tap]
                late += load(means, at + tap + 1) * filters[phase, tap + taps // 2]
            store(waves, (event * phases + phase) * frame + t, early + late)


@routine
def _semblance(fit: Fit, work: Work, event: int, margin: int) -> None:
    """An event's semblance to `margin` past the patch, in the first row of `work.moments`."""
    frame, first, stop = work.means.shape[1], fit.margin - margin, fit.margin + len(fit.taper) + margin
    for t in range(first - fit.mt, stop + fit.mt, LANES):
        mean = load(work.means, event * frame + t)
        store(work.moments, frame + t, mean * mean)
    for t in range(first, stop, LANES):
        whole = running_sum(work.squares, event * frame + t, fit.mt)
        store(work.moments, t, running_sum(work.moments, frame + t, fit.mt) / (whole + 1e-30))


@routine
def _gate(fit: Fit, work: Work, event: int, margin: int, low: float, high: float) -> None:
    """Weight an event by its semblance, wherever oversampling it to `margin` past the patch will read."""
    margin, row = margin + fit.filters.shape[1] // 2, event * work.means.shape[1]
    _semblance(fit, work, event, margin)
    for t in range(fit.margin - margin, fit.margin + len(fit.taper) + margin, LANES):
        store(work.means, row + t, load(work.means, row + t) * ramp(load(work.moments, t), low, high))


@routine
def _refit(
    fine: Array, fit: Fit, work: Work, n: int, at: int, event: int, events: int, margin: int, sure: float
) -> None:
    """Stack an event, and make it ready for subtracting from the others.

    Below a semblance of `sure` it gives way, so that what the others leak into its stack returns to them.
    """
    margin = -(-margin // (LANES // 2)) * (LANES // 2)
    _stack(fine, fit, work, n, at, event, events, margin + fit.slack)
    if sure:
        _gate(fit, work, event, margin, 0.0, sure)
    size = work.waves.shape[1] * work.waves.shape[2]
    for t in range(event * size, (event + 1) * size, LANES):
        store(work.waves, t, splat(0))
    _oversample(fit, work, event, margin)


@routine
def _start_at(fit: Fit, work: Work, event: int, place: float) -> None:
    q, p = divmod(int(place), len(fit.p))
    work.dips[event, 0], work.dips[event, 1] = fit.p[p], fit.q[q]


@routine
def _add_crossing_events(
    fine: Array, fit: Fit, work: Work, n: int, at: int, line: int, patch: int, left: float, whole: float
) -> tuple[int, float]:
    """Try the other peaks of the scan on the energy `left` by event 0. Returns the events and the rest."""
    events, significant = 1, 0.05 + 3 / n
    margin = _moveout(fit, work, 0)
    for rank in range(1, work.heights.shape[1]):
        height = work.heights[line, rank, patch] / (n * n)
        if events == len(work.dips) or left <= _EXPLAINED * whole or height <= significant * left:
            break
        _start_at(fit, work, events, work.places[line, rank, patch])
        if events == 1:
            _refit(fine, fit, work, n, at, 0, 1, _moveout(fit, work, 0) + _moveout(fit, work, 1), 0.0)
        _stack(fine, fit, work, n, at, events, events + 1, 0)
        if _energies(fit, work, events)[0] <= significant * left:
            continue
        events += 1
        margin = max(margin, _moveout(fit, work, events - 1))
        # The first pass only shrinks the older events; the last leaves them all whole.
        for turn in range(1, (_SWEEPS + 1) * events):
            sweep, event = turn // events, events - 1 - turn % events
            if sweep:
                _stack(fine, fit, work, n, at, event, events, 0)
                _refine(fit, work, event)
            reach, sure = margin + _moveout(fit, work, event), _SURE if sweep < _SWEEPS else 0.0
            _refit(fine, fit, work, n, at, event, events if sweep else events - 1, reach, sure)
        coherent, rest = _energies(fit, work, 0)
        left = rest - coherent
    return events, left


@routine
def _finish_event(fit: Fit, work: Work, event: int) -> None:
    """Weight an event by its semblance, oversample it, and look up its mute."""
    moveout = _moveout(fit, work, event)
    _gate(fit, work, event, moveout, fit.sigma[0], fit.sigma[1])
    _oversample(fit, work, event, moveout)
    p = int((work.dips[event, 0] - fit.low[0]) * fit.cells[0] + 0.5)
    q = int((work.dips[event, 1] - fit.low[1]) * fit.cells[1] + 0.5)
    work.mutes[event] = fit.mute[q, p]


@routine
def _note_attributes(fit: Fit, work: Work, coherent: float, attributes: Array, line: int, patch: int) -> None:
    """Add event 0 to the semblance, p, q and the dips' weight of `attributes` (lines, 4, samples)."""
    _semblance(fit, work, 0, 0)
    hop, length = len(fit.taper) // 2, attributes.shape[2]
    for t in range(0, 2 * hop, LANES):
        at, blend = 4 * line * length + patch * hop + t, load(fit.taper, t) * hop
        weight = blend * coherent
        values = (
            blend * load(work.moments, fit.margin + t),
            weight * work.dips[0, 0],
            weight * work.dips[0, 1],
        )
        for row, value in enumerate((*values, weight)):
            store(attributes, at + row * length, load(attributes, at + row * length) + value)


@routine
def _share(
    fine: Array,
    fit: Fit,
    work: Work,
    blend: Blend,
    targets: int,
    patch: int,
    events: int,
    energies: tuple[float, float],
) -> None:
    """Give the window's events to its target traces, weighted by how well they fit the window and each."""
    waves, delays, taper, means, weights = (
        work.waves,
        work.delays,
        fit.taper,
        blend.means,
        blend.weights,
    )
    frame, samples, (variance, whole) = waves.shape[2], len(taper), energies
    wave, at = waves.shape[1] * frame, fit.start + patch * samples // 2
    for event in range(events):
        p, q = -work.dips[event, 0], -work.dips[event, 1]
        _delays(blend.x, blend.y, targets, p, q, fit.phase_bits, frame, delays[event])
    shares, sources, traces, first = blend.shares, blend.sources, blend.traces, delays[0]
    for j in range(targets):
        misfit = splat(0)
        if sources[j] >= 0:
            for t in range(0, samples, 2 * LANES):
                source, own = sources[j] + at + t, first[j] + fit.margin + t
                error = load(fine, source) - load(waves, own)
                error2 = load(fine, source + LANES) - load(waves, own + LANES)
                for event in range(1, events):
                    own = event * wave + delays[event, j] + fit.margin + t
                    error, error2 = error - load(waves, own), error2 - load(waves, own + LANES)
                misfit += error * error * load(taper, t) + error2 * error2 * load(taper, t + LANES)
        store(blend.errors, j * LANES, misfit)
    for j in range(0, targets, LANES):
        store(blend.misfits, j, totals(blend.errors, j * LANES))
    for j in range(targets):
        weight = 1 / (variance + _OWN_MISFIT * blend.misfits[j] + blend.doubts[j] * whole)
        for _ in range(4):
            weight *= weight
        shares[j] = weight
    for j in range(targets):
        weights[traces[j], patch] += shares[j]
        shares[j] /= weights[traces[j], patch]
    for j in range(targets):
        share, to = splat(shares[j]), (traces[j] * weights.shape[1] + patch) * samples
        for t in range(0, samples, 2 * LANES):
            own = first[j] + fit.margin + t
            value, value2 = load(waves, own) * work.mutes[0], load(waves, own + LANES) * work.mutes[0]
            for event in range(1, events):
                own = event * wave + delays[event, j] + fit.margin + t
                value += load(waves, own) * work.mutes[event]
                value2 += load(waves, own + LANES) * work.mutes[event]
            mean, mean2 = load(means, to + t), load(means, to + t + LANES)
            store_pair(means, to + t, mean + (value - mean) * share, mean2 + (value2 - mean2) * share)


@routine
def _list_traces(fine: Array, slots: Array, live: Array, line: int, fit: Fit, work: Work) -> int:
    """Note the live traces of the window around `line` and the shape that they make; return their number."""
    (_, lines, phases, length), (mx, my), n = fine.shape, fit.half, 0
    sx = sy = xx = xy = yy = 0.0
    for i in range(2 * mx + 1):
        for other in range(max(line - my, 0), min(line + my + 1, lines)):
            if live[other, i]:
                x, y = i - mx, other - line
                work.x[n], work.y[n], work.bases[n] = x, y, (slots[i] * lines + other) * phases * length
                sx, sy, xx, xy, yy, n = sx + x, sy + y, xx + x * x, xy + x * y, yy + y * y, n + 1
    sx, sy = sx / n, sy / n
    # The constant leaves a dip alone in a direction where the live traces have no spread.
    for index, value in enumerate(
        (sx, sy, xx / n - sx * sx + 0.01, xy / n - sx * sy, yy / n - sy * sy + 0.01)
    ):
        work.shape[index] = value
    return n


@routine
def _list_targets(fine: Array, slots: Array, live: Array, line: int, fit: Fit, blend: Blend) -> int:
    """Note the wanted places within the window around `line`; return their number."""
    (_, lines, phases, length), (mx, my), (along, across), count = fine.shape, fit.half, blend.interp, 0
    first, stop = blend.wanted[0] * across, blend.wanted[1] * across
    for column in range(2 * mx * along + 1):
        i, past = divmod(column, along)
        for row in range(max((line - my) * across, first), min((line + my) * across + 1, stop)):
            is_input = past == 0 and row % across == 0
            has_data = is_input and live[row // across, i]
            if has_data and mx and my and (i - mx + row // across - line) % 2:
                # Neighbouring windows agree so well that a trace loses little by hearing every other one.
                continue
            if has_data or blend.fill or not is_input:
                blend.x[count], blend.y[count] = column / along - mx, row / across - line
                blend.traces[count] = (slots[i] * along + past) * (stop - first) + row - first
                blend.sources[count] = (
                    (slots[i] * lines + row // across) * phases * length if has_data else -1
                )
                outward = max(abs(blend.x[count]) / max(mx, 1), abs(blend.y[count]) / max(my, 1))
                blend.doubts[count] = 0 if has_data else _DOUBT * outward**2
                count += 1
    return count


@kernel
def fit_column(
    fine: Array,
    slots: Array,
    live: Array,
    first_line: int,
    fit: Fit,
    work: Work,
    blend: Blend,
    attributes: Array,
) -> None:
    """Fit the windows from `first_line` whose scans are in `work`, and add them to `blend`.

    `attributes`, unless empty, gets those of the wanted lines.
    """
    lines, patches = len(work.heights), blend.weights.shape[1]
    for step in range(-(-patches // _GROUP) * lines):
        group, scanned = divmod(step, lines)
        line = first_line + scanned
        if not live[line, fit.half[0]]:
            continue
        n = _list_traces(fine, slots, live, line, fit, work)
        targets = _list_targets(fine, slots, live, line, fit, blend)
        # An upper bound on the variance, as a few traces can fit well by chance.
        caution = n / (n - 1) * (1 + 1 / np.sqrt(n - 1)) if n > 1 else 1.0
        for patch in range(group * _GROUP, min((group + 1) * _GROUP, patches)):
            at = fit.start + patch * len(fit.taper) // 2
            _start_at(fit, work, 0, work.places[scanned, 0, patch])
            _stack(fine, fit, work, n, at, 0, 1, 0)
            _refine(fit, work, 0)
            _stack(fine, fit, work, n, at, 0, 1, _moveout(fit, work, 0) + fit.slack)
            coherent, whole = _energies(fit, work, 0)
            if attributes.size and blend.wanted[0] <= line < blend.wanted[1]:
                _note_attributes(fit, work, coherent, attributes, line - blend.wanted[0], patch)
            events, left = _add_crossing_events(
                fine, fit, work, n, at, scanned, patch, whole - coherent, whole
            )
            for event in range(events):
                _finish_event(fit, work, event)
            # Rounding makes a variance far below the window's energy meaningless.
            variance = caution * (max(left, 0) + 1e-4 * whole) if n > 1 else whole
            _share(fine, fit, work, blend, targets, patch, events, (variance + _LEAST_VARIANCE, whole))


@kernel
def collect(blend: Blend, taper: Array, slot: int, out: Array) -> None:
    """Join the patches of a finished column into `out` (ilinterp, lines, samples), and clear its slot."""
    traces, patches, hop = out.shape[0] * out.shape[1], blend.weights.shape[1], len(taper) // 2
    out[:] = 0
    for trace in range(traces):
        for patch in range(patches):
            blend.weights[slot * traces + trace, patch] = 0
            for t in range(0, 2 * hop, LANES):
                at = ((slot * traces + trace) * patches + patch) * 2 * hop + t
                to = trace * out.shape[2] + patch * hop + t
                store(out, to, load(out, to) + load(blend.means, at) * load(taper, t) * hop)
                store(blend.means, at, splat(0))
