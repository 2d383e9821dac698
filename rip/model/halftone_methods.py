"""Every halftone method by name, and the published numbers that define it."""

# Weights by rows: `*` is the current dot, lower rows are centred under it, and a divisor that is
# not the weights' sum follows a colon.
KERNELS = {
    "floyd-steinberg": "* 7 / 3 5 1",
    "false-floyd-steinberg": "* 3 / 0 3 2",
    "jarvis": "* 7 5 / 3 5 7 5 3 / 1 3 5 3 1",
    "stucki": "* 8 4 / 2 4 8 4 2 / 1 2 4 2 1",
    "burkes": "* 8 4 / 2 4 8 4 2",
    "sierra": "* 5 3 / 2 4 5 4 2 / 0 2 3 2 0",
    "sierra-2": "* 4 3 / 1 2 3 2 1",
    "sierra-lite": "* 2 / 1 1 0",
    "atkinson": "* 1 1 / 1 1 1 / 1 : 8",
    "one-dimensional": "* 1",
}

# In a matrix, low values ink first.
BAYER_SEEDS = {1: "0", 3: "6 8 4 / 1 0 3 / 5 2 7"}
CLUSTERED = {
    3: "8 3 4 / 6 1 2 / 7 5 9",
    8: """62 57 48 36 37 49 58 63 / 56 47 35 21 22 38 50 59 / 46 34 20 10 11 23 39 51 /
          33 19  9  3  0  4 12 24 / 32 18  8  2  1  5 13 25 / 45 31 17  7  6 14 26 40 /
          55 44 30 16 15 27 41 52 / 61 54 43 29 28 42 53 60""",
}
DISPERSED = {3: "1 7 4 / 5 8 3 / 6 2 9"}
# D. E. Knuth, "Digital halftones by dot diffusion", 1987.
KNUTH_CLASSES = """
    34 48 40 32 29 15 23 31 / 42 58 56 53 21  5  7 10 / 50 62 61 45 13  1  2 18 /
    38 46 54 37 25 17  9 26 / 28 14 22 30 35 49 41 33 / 20  4  6 11 43 59 57 52 /
    12  0  3 19 51 63 60 44 / 24 16  8 27 39 47 55 36"""

# Each method's engine: the module here whose `make_screen` builds it.
METHODS = {
    **dict.fromkeys(
        ("spot", "threshold", "bayer", "clustered", "dispersed", "matrix", "pattern", "blue-noise"),
        "ordered",
    ),
    "random": "white_noise",
    **dict.fromkeys(KERNELS, "diffusion"),
    "hilbert": "hilbert",
    "dot-diffusion": "dot_diffusion",
    "dbs": "dbs",
}
