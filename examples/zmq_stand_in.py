# SPDX-License-Identifier: GPL-3.0-or-later
"""A stand-in for a radio stack on ZeroMQ, which moves in lock step as srsRAN's radio does.

python zmq_stand_in.py TRANSMIT RECEIVE [--samples N] sends a tone and prints what it hears.
"""

import argparse

import numpy as np
import zmq


class Radio:
    """Its clock is its sample count, from 0."""

    def __init__(self, transmit: str, receive: str, timeout: float = 30.0) -> None:
        self._context = zmq.Context()
        self._context.linger, self._context.rcvtimeo = 0, int(1000 * timeout)
        self._tx, self._rx = self._context.socket(zmq.REP), self._context.socket(zmq.REQ)
        self._tx.bind(transmit)
        self._rx.connect(receive)
        self.sent = self.received = 0
        self._spare = np.zeros(0, np.complex64)

    def send(self, x: np.ndarray, at: int | None = None) -> None:
        """Send samples at a count that has not passed yet; silence goes before them."""
        if at is not None and at > self.sent:
            x = np.concatenate([np.zeros(at - self.sent, np.complex64), x])
        self._tx.recv()
        self._tx.send(np.asarray(x, np.complex64).data, copy=False)
        self.sent += len(x)

    def read(self, n: int) -> np.ndarray:
        if self.sent < self.received + n:
            self.send(np.zeros(self.received + n - self.sent, np.complex64))
        while len(self._spare) < n:
            self._rx.send(b"\xff")
            more = np.frombuffer(self._rx.recv(copy=False).buffer, np.complex64)
            self._spare = np.concatenate([self._spare, more]) if len(self._spare) else more
        y, self._spare = self._spare[:n], self._spare[n:]
        self.received += n
        return y

    def close(self) -> None:
        self._context.destroy()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("transmit")
    parser.add_argument("receive")
    parser.add_argument("--samples", type=float, default=1e7)
    args = parser.parse_args()
    radio, tone = Radio(args.transmit, args.receive), np.full(10_000, 0.1, np.complex64)
    while radio.received < args.samples:
        radio.send(tone)
        y = radio.read(len(tone))
    print(f"heard {10 * np.log10(np.mean(np.abs(y) ** 2) + 1e-30):.1f} dB of full scale")
    radio.close()


if __name__ == "__main__":
    main()
