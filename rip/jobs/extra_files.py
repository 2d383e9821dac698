"""The files that a job may ask for beside its plates: the proof, and the set of its inks."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rip.jobs.job import Job
    from rip.jobs.proof import Proof
    from rip.model.held_planes import HeldPlanes
    from rip.model.pages import Box, Sheet
    from rip.transport.output import Output


class ExtraFiles:
    """They are written with the plates: all, or none."""

    def __init__(self, job: Job, output: Output) -> None:
        self._job, self._output = job, output
        self.proof: Proof | None = None
        if job.ink_options.proof:
            from rip.jobs import proof

            self.proof = proof.Proof(job, job.ink_options.proof, output)

    def add_page(self, sheet: Sheet, planes: HeldPlanes, area: Box) -> None:
        if self.proof:
            self.proof.add_page(sheet, planes, area)

    def end_job(self) -> None:
        if self.proof:
            self.proof.check_names()
        if path := self._job.ink_options.save_inks:
            from rip.jobs.ink_sets import write_ink_set

            job, file = self._job, self._output.files.create(path)
            base = job.spots[0] if job.underbase else None
            write_ink_set(file, job.ink_options, job.opaque_spots, base)
