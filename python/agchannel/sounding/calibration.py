# SPDX-License-Identifier: GPL-3.0-or-later
"""Back-to-back calibration: a capture through a cable takes the radios out of later ones."""

from __future__ import annotations

import math
import os
from dataclasses import asdict
from typing import TYPE_CHECKING

import numpy as np

from ..errors import InputError, note
from .captures import Capture, open_capture
from .responses import Setup

if TYPE_CHECKING:
    from ..agchannel_python import pn_correlator


def calibrate(
    correlator: pn_correlator,
    capture: str | os.PathLike[str],
    loss: float,
    regularisation: float = 1e-4,
) -> None:
    """Make a `pn_correlator` give the channel's true gain, without the radios' own response.

    Args:
        capture: made through a cable, with the same waveform, rate, frequency and radio settings.
            Other settings are refused: at once, or when a flowgraph's radio first reports them.
        loss: of the cable and its attenuators, in dB.
        regularisation: the share of the peak power below which the correction fades out.
    """
    import pmt

    cable, setup = open_capture(capture), Setup.from_pmt(correlator.setup())
    for name in ("waveform", "samp_rate", "channels"):
        if (then := getattr(cable.setup, name)) != (now := getattr(setup, name)):
            raise InputError(
                f"{cable.path}: {name}: was {then} through the cable, and is {now} now"
            )
    if cable.setup.calibrated or cable.threshold or not cable.setup.tracking:
        raise InputError(
            f"{cable.path}: a cable's capture must be made with tracking, "
            "and with no calibration or threshold"
        )
    radio = cable.setup.radio
    if not math.isclose(then := cable.setup.frequency, now := setup.frequency):
        cause = f"{cable.path}: was made at {then:.9g} Hz, not {now:.9g} Hz"
        if radio and setup.frequency:
            raise InputError(f"{cause}; use the same --frequency, or calibrate again")
        note(cause)
    if radio and setup.radio:
        setup.radio.require_same(radio, cable.path)
    elif setup.radio:
        note(f"{cable.path}: does not hold its radio's settings; see that they were the same")
    if clipped := cable.clipped():
        cause = f"{cable.path}: {clipped} of its responses are clipped"
        if radio:  # a file's samples may have been made at full scale
            raise InputError(f"{cause}; add attenuation, and calibrate again")
        note(cause)
    try:
        correlator.set_calibration(
            _mean_response(cable).tolist(), cable.setup.lead, loss, regularisation
        )
    except ValueError as error:
        raise InputError(f"{cable.path}: {error}") from None
    if radio:
        correlator.set_calibration_radio(pmt.to_pmt(asdict(radio)))


def _mean_response(cable: Capture) -> np.ndarray:
    """Average with channel 0's phase taken out, which keeps the phase between channels."""
    total = np.zeros((cable.setup.channels, cable.setup.taps), complex)
    noise, count = np.zeros(cable.setup.channels), 0
    for taps, records in cable.chunks():
        locked = records["lock"] > 0
        turn = np.exp(-1j * np.angle(taps[locked, 0, cable.setup.lead]))
        total += np.tensordot(turn, taps[locked], 1)
        noise += records["channel"]["noise"][locked].sum(0)
        count += int(locked.sum())
    if not count:
        raise ValueError("holds no signal to calibrate with")
    return np.where(np.abs(total) ** 2 > 9 * noise[:, None], total / count, 0)
