version: 1
model: ray_tracer
description: Paths from a ray tracer's CSV or .npz file along a track
source: the file that the scenario names
