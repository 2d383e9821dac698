"""A ready job that is cancelled anywhere still ends as a job that its reader can follow."""

import random
import re

import pytest
from PIL import Image
from testkit import job_bytes

from rip.jobs.profile import load_profile
from rip.jobs.registry import find_driver

NOISE = Image.frombytes("L", (150, 60), random.Random(1).randbytes(9000))


def cuts(name):
    profile = load_profile(name)
    job, driver = job_bytes([NOISE, NOISE], profile=name), find_driver(profile.device)
    for sent in random.Random(2).sample(range(len(job) // 10, len(job) * 4 // 10), 5):
        ended = job[:sent] + driver.break_off(job, sent)
        assert len(ended) < len(job) * 0.7
        yield job, ended, lambda data: list(driver.read_pages(data, profile))


@pytest.mark.parametrize(
    "name", ["generic-zpl", "generic-epl", "generic-tspl", "dymo-labelwriter-550"]
)
def test_the_label_that_has_begun_is_finished(name):
    for job, ended, read in cuts(name):
        (label,) = read(ended)
        assert (label.planes["k"] == read(job)[0].planes["k"]).all()


@pytest.mark.parametrize(
    ("name", "reset", "next_command"),
    [
        ("generic-pcl5", b"\x1bE\x1b%-12345X", rb"\x1b"),
        ("generic-escpos-80", bytes(8) + b"\n\x1b@", rb"[\x1b\x1d]"),
        ("generic-star-80", b"\x1b*rB", rb"b.\0|\x1b"),
        ("generic-escp24", bytes(4) + b"\r\x0c\x1b@", rb"[\r\x1b]"),
        ("generic-escp2", bytes(4) + b"\r\x0c\x1b@", rb"[\r\x1b]"),
    ],
)
def test_counted_data_is_finished_before_the_reset(name, reset, next_command):
    for job, ended, read in cuts(name):
        assert ended.endswith(reset) and job.startswith(kept := ended.removesuffix(reset))
        assert re.match(next_command, job[len(kept) :], re.S)
        assert len(read(ended)) == 1
