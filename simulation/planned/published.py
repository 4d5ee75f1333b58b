"""The paper's results: yearly means over months 24 to 263 of its one run of each experiment.

Computed from the output that Birner, Mazzoli, Priori and Terna publish at github.com/terna/ejmmp (CC0).
"""

from typing import NamedTuple


class Levels(NamedTuple):
    gdp: float
    consumption: float
    investment: float


PUBLISHED = {
    "zero": Levels(522_111, 268_907, 264_099),
    "total": Levels(2_016_113, 1_388_845, 627_824),
    "random": Levels(1_954_644, 1_327_413, 627_552),
    "regular": Levels(1_571_369, 948_322, 622_232),
    "regular-long": Levels(1_756_823, 1_331_719, 420_503),
    "pro-consumption": Levels(475_351, 346_553, 133_522),
    "pro-consumption-long": Levels(758_540, 648_501, 118_488),
    "pro-industry": Levels(2_103_826, 985_551, 1_115_757),
    "pro-industry-long": Levels(2_103_651, 1_261_068, 832_924),
    "pro-industry-risky": Levels(1_512_651, 728_645, 782_325),
    "pro-industry-long-risky": Levels(1_209_208, 762_225, 442_845),
}
