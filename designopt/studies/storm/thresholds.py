"""The thresholds of a run's doubts."""

RUN_LEVEL_RISE = 0.001  # a result that gained less than this share of itself in the run's last hour has levelled off
RUN_LEVEL_STORAGE = 0.005  # tanks that keep less than this share of the solids fed have stopped filling
RUN_LEAST_FLOW = 0.1  # of the stage's average: a record whose mean is lower is probably in the wrong unit
RUN_EFFLUENT_MARGIN = 1.25  # an effluent from the default rp and fns must meet its limit by this factor
