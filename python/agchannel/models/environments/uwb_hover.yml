version: 1
model: uwb
description: Ultra-wideband, a drone hovering over an open field
source: Khawaja, chapter 4
valid:
  {frequency: [3.1 GHz, 4.8 GHz], height: [10 m, 30 m], range: [17 m, 43 m],
   source: "Khawaja Table 4.1 and 4.2.2", status: published}
surface: {permittivity: 35, conductivity: 0, source: "Khawaja 4.4.6", status: published}
renewal: {length: 2 m, source: "he treats each response as fixed", status: assumed}
clusters:  # by receiver (0.1 or 1.5 m up), polarization and distance; rates and decays in 1/ns
  ground_vv_15:
    {count: 3.33, cluster_rate: 0.033, cluster_decay: 0.23, ray_rate: 0.1, ray_decay: 8.7,
     source: Khawaja Table 4.2, status: published}
  ground_vv_30:
    {count: 4, cluster_rate: 0.04, cluster_decay: 0.186, ray_rate: 0.06, ray_decay: 8.66,
     source: Khawaja Table 4.2, status: published}
  raised_vv_15:
    {count: 2.66, cluster_rate: 0.027, cluster_decay: 0.24, ray_rate: 0.11, ray_decay: 5.5,
     source: Khawaja Table 4.2, status: published}
  raised_vv_30:
    {count: 2, cluster_rate: 0.02, cluster_decay: 0.16, ray_rate: 0.06, ray_decay: 4.3,
     source: Khawaja Table 4.2, status: published}
  ground_vh_15:
    {count: 1.66, cluster_rate: 0.017, cluster_decay: 0.215, ray_rate: 0.25, ray_decay: 2.7,
     source: Khawaja Table 4.2, status: published}
  ground_vh_30:
    {count: 2.66, cluster_rate: 0.027, cluster_decay: 0.16, ray_rate: 0.15, ray_decay: 5.92,
     source: Khawaja Table 4.2, status: published}
  raised_vh_15:
    {count: 1.66, cluster_rate: 0.017, cluster_decay: 0.177, ray_rate: 0.26, ray_decay: 2.8,
     source: Khawaja Table 4.2, status: published}
  raised_vh_30:
    {count: 1.33, cluster_rate: 0.013, cluster_decay: 0.171, ray_rate: 0.2, ray_decay: 1.88,
     source: Khawaja Table 4.2, status: published}
cross_polar_loss:  # dB at heights of 10, 20 and 30 m
  ground_15: [12.9, 7.3, 5.6]
  ground_30: [8, 6.3, 6.0]
  raised_15: [11.2, 8.2, 5.7]
  raised_30: [11.3, 8.8, 8.0]
  source: Khawaja Table 4.5
  status: published
