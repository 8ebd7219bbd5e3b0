version: 1
model: custom
description: The paths that the scenario lists; needs no flight
source: the scenario
