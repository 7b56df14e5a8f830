"""The thresholds of every doubt, in SI. docs/doubts.md gives the reason for each.

They are no guideline's limits. Each lies well outside sound practice, where a verdict stops being believable.
"""

THICKEST_UNDERFLOW = 20.0  # kg/m3 that a clarifier of activated sludge can give
MOST_SOLIDS_LOADING = 480.0  # kg/m2/d on one, at its highest design flow: about twice what standards allow

BATCH_UNDERFLOW = 1.05  # the underflow needed, over that which a batch test was read for
BATCH_LAST_HEIGHT = 1.1  # a batch test's last height, over the underflow height
BATCH_FEED = 1.05  # the feed, over the concentration that a batch test began at
ZONE_FLUX_REACH = 1.5  # the concentration that limits the flux, over the highest of the zone tests
COLUMN_THINNEST_FEED = 0.5  # the feed, over the concentration that a flocculent column began at
FEED_UNDERSTATED = 1.25  # what the stage before lets through, over the stated feed
SLUDGE_FEED = 1.0  # kg/m3 from which a flotation stage with a small flow of its own takes sludge
SLUDGE_FLOW = 0.2  # such a flow, over the largest of the plant
COUNTED_SOLIDS = 3.0  # the solids that a flocculator's particle counts amount to, over its stated feed

GRIT_SAFE_VELOCITY = 0.4  # m/s at which a grit channel still loses nothing to scour
SCOURED_REMOVAL = 0.01  # of the solids, lost where only a pack's rule limits the removal
LEAST_TRAY_SPACING = 0.05  # m, as between plates
MOST_PLATE_AREA = 60.0  # over the plan area
SURFACE_PER_WEIR = 0.3  # m2 of surface that each metre of weir takes, with its half of a launder
SMALLEST_BUILT_TANK = 4.0  # m2: a smaller tank is a bench model, whose weir is not held to that
FASTEST_PORT = 2.0  # m/s
FASTEST_FEED_WELL = 0.3  # m/s

# By the kind of sludge: about twice the most that is usual [kg/m2/d], and what gravity can reach [kg/m3].
THICKENER_LOADING = {"primary": 300.0, "mixed": 200.0, "trickling_filter": 120.0, "activated_sludge": 120.0}
THICKENER_UNDERFLOW = {"primary": 150.0, "mixed": 120.0, "trickling_filter": 100.0, "activated_sludge": 50.0}
SUMMER_WATER = 20.0  # degC that most waters reach, where the spec gives no warmest
LEAST_AIR_TO_SOLIDS = 0.004  # by mass
LEAST_AIR_DOSE = 1e-3  # kg/m3 of the feed
FILTER_THINNEST_FEED = 0.5  # what the stage before lets through, over a filter's stated feed
SHORTEST_FILTER_RUN = 3600.0  # s

TRACER_LAST_READING = 0.5  # over the peak
TRACER_MEAN_TIME = 1.1  # over V/Q

# A simulated run (docs/simulation.md).
RUN_LEVEL_RISE = 0.001  # a result that gained less than this share of itself in the run's last hour has levelled off
RUN_LEVEL_STORAGE = 0.005  # tanks that keep less than this share of the solids fed have stopped filling
RUN_LEAST_FLOW = 0.1  # of the stage's average: a record whose mean is lower is probably in the wrong unit
RUN_LONGEST_GAP = 2 * 3600.0  # s with no reading, in which a storm's peak could come and go
RUN_EFFLUENT_MARGIN = 1.25  # an effluent from the default rp and fns must meet its limit by this factor
