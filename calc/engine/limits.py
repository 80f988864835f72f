"""How large a study may be. Each limit is checked before the work starts.

The limits are sisapp's choice: far above real use, yet low enough that a study takes seconds.
"""

RATE = 1.0  # per hour
HOURS = 1e9
SHORTEST_HOURS = 1e-3

ELEMENTS = 1000
NODES = 5000  # votes and mentions of elements
NESTING = 20
CHANNELS = 100  # in one redundant vote

TEST_INSTANTS = 200_000
DIAGRAM_STEPS = 100_000  # in building one decision diagram
EXACT_WORK = 50_000_000  # instants evaluated, times events and diagram nodes
CUT_SETS = 20_000
INTERVALS_LISTED = 1000  # in the table of a mission's test intervals

MARKOV_STATES = 500  # for one voted group
MARKOV_WORK = 150_000_000_000  # multiplications
CHAIN_STATES = 200  # in a user's own chain
CHAIN_RATE = 3600.0  # per hour

SAMPLES = 2_000_000
SIMULATION_WORK = 800_000_000  # expected transitions in all histories, times the size of the nets
