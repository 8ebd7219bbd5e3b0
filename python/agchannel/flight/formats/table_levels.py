# SPDX-License-Identifier: GPL-3.0-or-later
"""The columns of received level in a log's table."""

import numpy as np

from ..._io.decibels import POWER_UNITS, in_dbm
from ..options import setting
from ..track import Signal
from .columns import Columns, Found


def table_signals(columns: Columns, time: np.ndarray) -> list[Signal]:
    """Return the level that `options.level` names, or else all with known names, best first."""
    wanted = columns.options.level
    found = [columns.named("level", wanted)] if wanted else columns.every("level")
    found = [one for one in found if wanted or one.column.unit != "w"]  # that is the motors'
    if not found:  # any column in decibels that is not the power sent
        sent = columns.get("power")
        found = [
            columns.named("level", str(column.index + 1))
            for column in columns.table.header.columns
            if (column.name + column.unit).endswith(("dbm", "db"))
            and not (sent and sent.column.index == column.index)
            and not any(word in column.name for word in ("snr", "sinr", "noise", "rsrq", "gain"))
        ]
    signals = [_signal(columns, one, time) for one in found]
    names = [one.column.name for one in found]
    if names[:2] == ["1rss", "2rss"] and "antenna" in columns:
        _add_antenna_in_use(signals, columns.numbers("antenna"))
    return signals


def _signal(columns: Columns, found: Found, time: np.ndarray) -> Signal:
    column, meaning = found.column, found.meaning
    values = columns.table.numbers(column)
    unit = meaning.unit or {"dbfs": "db"}.get(column.unit, column.unit)
    signal = Signal(column.title, time.copy(), values, unit or "dbm", meaning.kind or None)
    signal.named = bool(columns.options.level)
    if not unit:
        signal.doubt = "has no unit, so it is read as dBm"
        if "%" in column.title or np.nanmedian(values) > 0:
            signal.unit = None
    if meaning.unit == "dbm":  # a handset writes 0 while it hears nothing, and some drop the sign
        signal.values, signal.lost = -np.abs(values), values == 0
        if "quality" in columns:
            signal.lost |= columns.numbers("quality") == 0
    sent = columns.get("power")
    if sent and sent.meaning.kind in ("", meaning.kind):
        signal.power = _dbm(columns, sent)
    return signal


def _dbm(columns: Columns, sent: Found) -> np.ndarray:
    unit, values = sent.column.unit or sent.meaning.unit, columns.table.numbers(sent.column)
    if unit not in ("db", *POWER_UNITS):
        raise columns.table.error(
            None,
            sent.column,
            f"the power sent needs its unit in the title, as in {sent.column.name}_dBm or _mW; "
            f"or name another column with {setting('columns', 'NAME', 'power')}",
        )
    return in_dbm(values, unit)


def _add_antenna_in_use(signals: list[Signal], antenna: np.ndarray) -> None:
    """A receiver measures only the antenna in use; the other's column stands still."""
    first, second = signals[:2]
    on_second = antenna == 1
    assert first.lost is not None and second.lost is not None
    if on_second.any() and len(np.unique(second.values[on_second & ~second.lost])) > 1:
        signals.insert(
            0,
            Signal(
                f"{first.name} or {second.name}, by ANT",
                first.time.copy(),
                np.where(on_second, second.values, first.values),
                first.unit,
                first.direction,
                power=first.power,
                lost=np.where(on_second, second.lost, first.lost),
            ),
        )
