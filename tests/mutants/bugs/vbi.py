"""Bugs of nodes that have both raw and sliced VBI."""

from tests.mutants.mutant import mutant

CHECK = "sliced-vbi.read_gives_the_chosen_kind"


@mutant(CHECK, "read", on="vivid-vbi-capture", variant="sliced-vbi-capture-again")
def raw_samples_fill_the_request(call):
    return call.arguments[2] if call.real() > 0 else None


@mutant(CHECK, "read", on="vivid-vbi-capture", variant="vbi-capture-again")
def a_sliced_frame_for_a_raw_one(call):
    return min(call.real(), 36 * 64)
