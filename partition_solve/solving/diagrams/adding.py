"""What the strategies that add up constraints share: a worker finds the sum, and then proves it."""

from __future__ import annotations

from functools import cached_property

from partition_solve.engines.base import REFUTED
from partition_solve.solving.diagrams.lemmas import Pieces, TooLarge
from partition_solve.solving.single import SingleWorker

CHUNK_BYTES = 1 << 19


class Adder:
    """The worker. A process that replaces it finds the same refutation again."""

    def proof(self) -> Pieces:
        raise NotImplementedError

    @cached_property
    def _pieces(self) -> Pieces:
        return self.proof()

    def prove(self) -> tuple[bytes, float] | str:
        """Returns more of the proof and the share that is done, or why it is too large."""
        text, done = bytearray(), 0.0
        try:
            while len(text) < CHUNK_BYTES and done < 1:
                piece, done = next(self._pieces)
                text += piece
        except TooLarge as error:
            return str(error)
        return bytes(text), done


class Adding(SingleWorker):
    def refuted(self) -> None:
        if self.proof:
            self._search_seconds = self.group.cpu_time
            self.call("prove", then=self._proved)
        else:
            self.answer = REFUTED

    def give_up(self, why: str) -> None:
        self.given_up = why

    def _proved(self, reply: tuple[bytes, float] | str) -> None:
        if isinstance(reply, str):
            why = f"a sum refutes {self.problem.name}, but its proof is too large: {reply}"
            if not self.run.notes:
                self.run.notes.append(f"{why}; the search for another goes on")
            self.give_up(why)
            return
        self.add_steps(reply[0])
        self.progress = done = reply[1]
        if done == 1:
            self.answer = REFUTED
        else:
            spent = self.group.cpu_time - self._search_seconds
            self.seconds_left = spent * (1 - done) / done if done else None
            self.call("prove", then=self._proved)
