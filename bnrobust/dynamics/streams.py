"""The streams of random numbers. With one seed, work on different streams is independent."""

from enum import IntEnum


class Stream(IntEnum):
    """Work that needs several streams takes those from its own number on."""

    MAIN = 0
    CONTROL = 1
    PILOT = 10
    SCAN_PILOT = 11
    EXPERIMENT = 20
    TIME_COURSE = 50
    MATCHING = 90
    RARE_FLIPS = 95
    RECOVERY = 100
    SETTLING = 1000
    AVERAGING = 2**20
    MIXING = 2**26
    TIMING = 2**31
    PHASES = 2**32
