"""The four papers' experiments: what each solves, the printed figures, and a test of each finding."""

from typing import NamedTuple


class Paper(NamedTuple):
    """How a paper is named."""

    name: str
    reference: str


PAPERS = {
    "khodaei": Paper(
        "Khodaei",
        "Khodaei and Shahidehpour, Transmission switching in security-constrained unit commitment",
    ),
    "sheikh": Paper(
        "Sheikh",
        "Sheikh et al., SCUC with transmission switching reliability and dynamic thermal line rating",
    ),
    "nick": Paper(
        "Nick", "Nick et al., Security constrained unit commitment with dynamic thermal line rating"
    ),
    "cmts": Paper(
        "CMTS",
        "Sheikh et al., Multiobjective congestion management and transmission switching ensuring system "
        "reliability",
    ),
}
