from rip.cli import run

run()
