"""Finds the packages, so that a new one cannot miss the wheel. All else is in pyproject.toml."""

from setuptools import find_namespace_packages, setup

BESIDE = ("devices", "profiles")  # they lie beside `rip`, and install inside it


def packages_in(folder: str) -> list[str]:
    return find_namespace_packages(include=[folder, f"{folder}.*"])


setup(
    packages=packages_in("rip") + [f"rip.{name}" for top in BESIDE for name in packages_in(top)],
    package_dir={"rip": "rip"} | {f"rip.{top}": top for top in BESIDE},
    package_data={"": ["*.*"]},
)
