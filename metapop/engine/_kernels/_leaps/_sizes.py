"""The sizes on which the accuracy of leaps rests."""

# A count below this is small.
FEW = 40.0
# The share of a leap that is left for its second draw.
HELD_BACK = 0.25
# At a jump in a rate no step would be short enough, so jumps ask for none shorter than this.
SHORTEST_AT_A_JUMP = 1 / 32
