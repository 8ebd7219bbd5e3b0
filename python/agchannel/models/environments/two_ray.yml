version: 1
model: two_ray
description: The direct ray and the reflection from a smooth earth, with nothing random
source: Sun 2015, chapter 4; ITU-R P.526
surface: {type: average_ground, source: Sun Table 4.1, status: published}
